"""The migration of pickles that earlier releases wrote."""
