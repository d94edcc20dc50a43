"""Complex orders (Rule 1080.07), and the half of Rule 1081 that concerns them."""
