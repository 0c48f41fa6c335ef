"""The estimators, for users' own data."""
