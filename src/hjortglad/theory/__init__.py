"""Exact and asymptotic errors of the normal-start and kernel estimators, for a known density."""
