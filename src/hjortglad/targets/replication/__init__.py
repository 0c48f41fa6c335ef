"""The published numbers, their comparison with ours, and the table and figure writers."""
