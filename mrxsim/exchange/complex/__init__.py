"""Options 3, Section 14: Complex Orders. Nearly all of it is unverified.

Inside the exchange a complex order buys or sells its normalised strategy, and sizes are in units of it.
"""
