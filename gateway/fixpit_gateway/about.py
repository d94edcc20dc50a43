"""Which fixpit this is."""

from core import matching

VERSION = "1.0.0"
BUILD = "interpreted" if matching.__file__.endswith(".py") else "compiled"
