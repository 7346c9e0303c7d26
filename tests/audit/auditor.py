"""Runs the checks over a record."""

from tests.audit.ledger import Ledger

CHECKS = []


def check(function):
    CHECKS.append(function)
    return function


def audit(record, checks, kind=Ledger):
    """Yields (step number, name of the check, complaint)."""
    ledger = kind(record)
    for number, step in enumerate(record.steps):
        ledger.read(step)
        for function in checks:
            for complaint in function(step, ledger):
                yield number, function.__name__, complaint
