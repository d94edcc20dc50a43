"""The tables that define the dialect, and what is made from them."""
