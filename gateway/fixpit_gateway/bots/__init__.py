"""A living market: seeded market makers, away markets, customers and responders."""
