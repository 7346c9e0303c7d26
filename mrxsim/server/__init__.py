"""The running venue: sockets, matching tasks, the clock and the house, around the pure layers."""
