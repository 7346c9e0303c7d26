"""The load generator. It has a codec of its own, because simplefix is far slower than the venue."""
