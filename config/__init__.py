"""The packaged configurations. Installed as `fixpit_config`."""
