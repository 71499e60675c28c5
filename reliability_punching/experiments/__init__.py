"""Tables of tests: reading, screening, and the statistics of EN 1990 Annex D."""
