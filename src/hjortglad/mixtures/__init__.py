"""Normal mixtures and the Marron–Wand test densities."""
