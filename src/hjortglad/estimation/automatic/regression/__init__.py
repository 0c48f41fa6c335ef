"""The choices that 8E leaves open: the bandwidth, and what to do about a start near zero."""
