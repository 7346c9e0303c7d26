"""Certification: the cases, the guided and the observed judge, and the report."""
