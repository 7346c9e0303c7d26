"""What the routes that act for the house share. `server/house_orders.py` does the work."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Final, Literal

from fastapi import HTTPException

from mrxsim.control.context import Context
from mrxsim.exchange import reasons
from mrxsim.exchange.commands import Command
from mrxsim.exchange.events import Event
from mrxsim.exchange.prices import BUY, SELL, Side
from mrxsim.server import house_orders
from mrxsim.server.house_orders import house_terms

__all__ = ["SIDES", "SideName", "enter", "house_terms", "refusals"]

SideName = Literal["buy", "sell"]
SIDES: Final[dict[SideName, Side]] = {"buy": BUY, "sell": SELL}

# These would be refused in any market, so they are 422. The rest are 409.
_WRONG_TERMS: Final = frozenset(
    reason.code
    for reason in (
        reasons.INVALID_SIZE,
        reasons.INVALID_PRICE,
        reasons.MINIMUM_INCREMENT,
        reasons.INVALID_AUCTION_TERMS,
        reasons.AUCTION_SIZE,
        reasons.INVALID_COMPLEX_ORDER,
        reasons.MINIMUM_NET_PRICE,
        reasons.UNSUPPORTED,
        reasons.CROSSED_QUOTE,
        reasons.LEG_RATIO,
        reasons.INVALID_LEG,
    )
)


@contextmanager
def refusals() -> Iterator[None]:
    """A refusal by the rules becomes the call's error."""
    try:
        yield
    except house_orders.HouseRefused as error:
        raise HTTPException(422 if error.why.code in _WRONG_TERMS else 409, str(error)) from None


async def enter(control: Context, build: Callable[[Iterator[str]], Command]) -> list[Event]:
    with refusals():
        events = await house_orders.enter(control.venue, build)
    return events
