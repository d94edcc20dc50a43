"""What dev.py does before it runs a command. It needs only the standard library."""
