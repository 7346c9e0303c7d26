"""The MRX dialect: its messages to commands, and events to its messages."""
