"""Searches for the best nodes, in samples of what would transmit."""
