"""Playing recorded quotes into the venue as market time passes."""
