"""FIX without I/O: the dialect, the codec and the session protocol. Bytes and time in; messages and bytes out."""
