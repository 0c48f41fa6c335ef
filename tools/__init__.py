"""What `make` runs in a checkout, and an installed package does not need."""
