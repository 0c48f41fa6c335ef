"""The estimators, and what they share. docs/numerics.md defines the terms of our own."""
