"""Resistance formulas on NumPy arrays, in N, mm and MPa."""
