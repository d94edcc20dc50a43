"""Which fixpit this is."""

from fixpit_core.matching import continuous

VERSION = "1.0.0"
BUILD = "interpreted" if continuous.__file__.endswith(".py") else "compiled"
