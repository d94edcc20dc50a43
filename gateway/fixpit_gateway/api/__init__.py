"""The HTTP API. Each module but `app`, `guard`, `routing` and `openapi` holds the routes for one subject."""
