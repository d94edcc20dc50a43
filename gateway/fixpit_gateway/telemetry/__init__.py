"""Counters, the Prometheus metrics, and the session log."""
