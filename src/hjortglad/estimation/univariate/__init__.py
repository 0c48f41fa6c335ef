"""Density estimation in one dimension (Sections 2, 3 and 8B)."""
