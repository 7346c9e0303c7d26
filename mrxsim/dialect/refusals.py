"""The ways in which a message is turned away before it becomes a command."""

from typing import Final

from mrxsim.exchange import reasons
from mrxsim.exchange.reasons import Why
from mrxsim.fix.message import Fault

# BusinessRejectReason(380), by reason; any other is 0.
BUSINESS_CODES: Final = {
    reasons.UNKNOWN_SERIES.code: 2,
    reasons.UNSUPPORTED_MESSAGE.code: 3,
    reasons.MISSING_FIELD.code: 5,
}


class Refusal(Exception):
    def __init__(self, why: Why) -> None:
        super().__init__(why.detail)
        self.why = why


class SessionRefusal(Refusal):
    """Answered by Reject, 35=3."""

    def __init__(self, fault: Fault) -> None:
        super().__init__(reasons.SESSION_REJECT.because(fault.text))
        self.fault = fault


class BusinessRefusal(Refusal):
    """Answered by BusinessMessageReject, 35=j."""


class RequestRefusal(Refusal):
    """Answered by the request's own kind of reject: 150=8, 35=9, 297=5 or 35=Y."""


class Ignored(Refusal):
    """Not answered at all."""
