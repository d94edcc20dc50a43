"""The `fixpit` command. Each subcommand imports what it needs only when it runs, as start-up time counts."""
