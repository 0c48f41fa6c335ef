"""Equal values in a sample: what caused them, and what the kernels should see instead."""
