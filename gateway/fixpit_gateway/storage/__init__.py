"""The data directory: a journal of everything that came in and went out, and a snapshot to start from."""
