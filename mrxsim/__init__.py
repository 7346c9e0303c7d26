"""A simulator of the Nasdaq MRX options exchange. The README lists its few public Python names."""

__version__ = "0.1.0"
