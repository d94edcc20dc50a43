"""The exchange's state as plain records, and back."""
