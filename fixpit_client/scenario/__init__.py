"""Scenario files, behind `fixpit run`. Internal: the file format is the supported interface."""
