"""Hjort and Glad's own methods, independent of automatic/. Read estimator.py first."""
