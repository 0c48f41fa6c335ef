"""Monte Carlo studies of the estimators as they are really used."""
