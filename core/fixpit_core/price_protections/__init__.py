"""The price protections: our reading of public material, as the filings only name them."""
