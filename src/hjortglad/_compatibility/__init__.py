"""What keeps earlier releases working: their import paths, and the migration of their pickles."""
