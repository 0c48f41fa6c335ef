"""Several dimensions (Section 7)."""
