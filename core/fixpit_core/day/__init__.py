"""The opening, halts, and the schedule of the trading day."""
