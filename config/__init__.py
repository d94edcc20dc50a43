"""The packaged configurations, installed as `fixpit_config`. Internal."""
