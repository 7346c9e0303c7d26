"""A small FIX client on simplefix, so that a second codec checks the venue's bytes."""
