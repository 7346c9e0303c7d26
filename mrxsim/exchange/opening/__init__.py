"""Options 3, Section 8 (Rule 701): the Opening Process. `process.py` holds its state table."""
