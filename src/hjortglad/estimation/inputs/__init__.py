"""From what a user passes to checked samples, tables, weights, limits and options."""
