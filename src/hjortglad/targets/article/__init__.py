"""results/article.pdf: a template of prose, into which every number is filled from the results."""
