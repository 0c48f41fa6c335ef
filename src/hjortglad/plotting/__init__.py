"""The style of all figures, and pictures of results through their public members."""
