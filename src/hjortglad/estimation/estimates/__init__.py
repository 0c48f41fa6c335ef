"""The three public result classes, and their stored parts."""
