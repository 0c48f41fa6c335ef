"""The choices that 8E leaves open, and checks of what cross-validation takes for granted."""
