"""Validate what a user passes: samples, tables, weights, support limits and options."""
