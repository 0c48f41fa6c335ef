"""The `starts` target: exact comparisons that the paper does not have."""
