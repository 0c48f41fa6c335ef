"""The bandwidth rules of Section 6."""
