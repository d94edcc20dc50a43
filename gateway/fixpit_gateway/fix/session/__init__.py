"""The FIX session protocol."""
