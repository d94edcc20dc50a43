"""The sequencer: applying commands and messages to the exchange, fanning its events out, and recovery."""
