"""The venue file: its models, how it is read, and the built-in default."""
