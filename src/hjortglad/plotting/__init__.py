"""The shared figure style, and plots of results that use only their public attributes."""
