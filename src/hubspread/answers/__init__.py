"""Findings as sentences, tables and figures, for the terminal and the page."""
