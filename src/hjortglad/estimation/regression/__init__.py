"""Nonparametric regression with a parametric start (Section 8E)."""
