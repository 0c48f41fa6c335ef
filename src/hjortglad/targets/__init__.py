"""What the workflow builds: a folder for each target, and the densities that they share."""
