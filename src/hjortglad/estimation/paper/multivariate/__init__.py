"""The density estimator in several dimensions (Section 7 of the paper)."""
