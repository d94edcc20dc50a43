"""Rule 1093: repricing against the ABBO, the Route Timer, and the simulated away markets."""
