"""The exact error of the estimator with a fixed start, for any known density (Section 2)."""
