"""Everything between the network and the core. Internal: see docs/architecture.md for what is supported."""
