"""Configuration: its keys, and reading them from files as people really save them."""
