"""The SQLite store: commands, trades, and each session's messages and sequence numbers."""
