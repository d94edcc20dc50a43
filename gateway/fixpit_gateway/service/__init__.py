"""The asyncio edge: sockets, timers and signals around the venue."""
