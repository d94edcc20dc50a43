"""The exchange's commands, and which rule family takes each."""
