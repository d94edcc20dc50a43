"""Rule 1089: allocation, continuous matching, and uncrossing at one price."""
