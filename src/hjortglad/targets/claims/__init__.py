"""The quantitative statements in the paper's prose, each computed and judged."""
