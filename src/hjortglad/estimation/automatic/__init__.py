"""What this project adds to the paper, so that real data need no choices. Start with column.py."""
