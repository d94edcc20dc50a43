"""The exchange as a pure state machine. Internal: the supported interfaces are listed in docs/architecture.md."""
