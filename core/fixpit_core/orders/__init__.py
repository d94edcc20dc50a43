"""A single-series order's checks and arrival; quotes, stops and corrections."""
