"""Exact and asymptotic errors of the two estimators, for a known density."""
