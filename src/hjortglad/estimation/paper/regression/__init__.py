"""Kernel regression with a parametric start (Section 8E of the paper)."""
