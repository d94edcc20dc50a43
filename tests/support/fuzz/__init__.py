"""The fuzz targets. Each has `SEEDS`, and a `run` that takes any bytes, raises on a find, and returns what it saw."""

TARGETS = ("framing", "scanner", "native", "session", "venue", "journal", "series", "scenario")
