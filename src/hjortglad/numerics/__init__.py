"""Kernel sums, binning, interpolation and quadrature: speed and precision, not statistics."""
