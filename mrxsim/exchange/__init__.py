"""The trading rules, as a pure state machine: commands and the time in, events out."""
