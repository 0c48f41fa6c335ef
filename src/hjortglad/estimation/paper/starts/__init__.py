"""Parametric starts f0 on the line: their densities, and how each is fitted."""
