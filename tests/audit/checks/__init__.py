"""Each check sees a step and the ledger just after it, and yields what is wrong."""

from tests.audit.auditor import CHECKS
from tests.audit.checks import away, book, protections, reports

__all__ = ["CHECKS", "away", "book", "protections", "reports"]
