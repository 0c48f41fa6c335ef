"""Density estimation in several dimensions (Section 7)."""
