"""Automatic choices for the paper's regression (Section 8E), and checks of their assumptions."""
