"""The built-in cases, one file a suite, in the form that a firm uses for its own."""
