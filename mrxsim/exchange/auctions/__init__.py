"""Options 3, Sections 11 to 13: the auction mechanisms and crosses. `life_cycle.py` is common to all."""
