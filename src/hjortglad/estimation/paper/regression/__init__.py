"""Regression with a parametric start (8E)."""
