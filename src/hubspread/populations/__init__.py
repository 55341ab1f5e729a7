"""Networks for those who have none: from a roster, from a census, or from any generator."""
