"""Parametric starts f0: their densities, and how each is fitted."""
