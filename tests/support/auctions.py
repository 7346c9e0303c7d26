"""Auction requests for the socket client."""

from tests.support.wire import SERIES, utc_now

AGENCY, CONTRA = [(11, "A"), (54, 1), (77, "O"), (204, 0)], [(11, "C"), (54, 2), (77, "O"), (204, 1)]


def cross(kind, order, fields=None, agency=None, contra=None, sides=None):
    """The pairs of a NewOrderCross X, in which the customer A buys from the firm C."""
    size, price = order.split("@")
    if sides is None:
        sides = [dict(AGENCY) | (agency or {}), dict(CONTRA) | (contra or {})]
    usual = {548: "X", 9373: kind, **SERIES, 38: size, 40: 2, 44: price, 60: utc_now()} | (fields or {})
    return [*usual.items(), (552, len(sides)), *(pair for side in sides for pair in dict(side).items())]


def response(kind, auction=1, fields=None):
    return {9373: kind, 9370: auction} | (fields or {})


def picks(messages, *tags):
    return [message.pick(*tags) for message in messages]
