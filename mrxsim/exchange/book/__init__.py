"""The continuous book of simple orders and quotes."""
