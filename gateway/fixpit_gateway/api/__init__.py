"""The HTTP API. Each module but `app`, `guard`, `route_table` and `openapi` holds the routes for one subject."""
