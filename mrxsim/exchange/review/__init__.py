"""Options 3, Section 20: obvious errors, and every other change to a trade after it was made."""
