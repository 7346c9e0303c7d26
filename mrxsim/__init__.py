"""A simulator of the Nasdaq MRX options exchange. Only `__version__` is public Python."""

__version__ = "0.1.0"
