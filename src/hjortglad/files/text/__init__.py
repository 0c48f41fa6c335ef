"""Delimited text: its layout from the first rows, then its rows and numbers a block at a time."""
