"""A load generator: a seeded flow of orders, sent at a steady pace."""
