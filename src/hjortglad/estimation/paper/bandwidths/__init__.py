"""Rules for choosing the bandwidth h from the data (Section 6 of the paper)."""
