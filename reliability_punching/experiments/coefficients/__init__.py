"""Fitting the coefficients of a formula to tests."""
