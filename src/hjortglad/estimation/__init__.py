"""The estimators. docs/development.md has the map, and the path of a fit."""
