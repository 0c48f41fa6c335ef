"""The interactive page: exact curves from `ExactRisk`, and the one file that shows them."""
