from support.counter_fixtures import counter, open_counter  # noqa: F401
