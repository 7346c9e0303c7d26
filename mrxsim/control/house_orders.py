"""Orders of the house firm, which give a lone client a counterparty."""

from collections.abc import Callable, Iterator
from itertools import count
from typing import Final, Literal

from fastapi import HTTPException

from mrxsim.config.models import HOUSE_FIRM
from mrxsim.control.context import Context
from mrxsim.exchange import reasons
from mrxsim.exchange.commands import Capacity, Command, Terms
from mrxsim.exchange.events import Accepted, Rejected
from mrxsim.exchange.prices import BUY, SELL, Side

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
    )
)


def house_terms(ids: Iterator[str], series: str, side: Side, size: int, price: int, who: Capacity) -> Terms:
    """It has no session, so gets no reports; and no badge, so is no part of the house's quoting."""
    return Terms("", HOUSE_FIRM, next(ids), series, side, size, price, who)


async def enter(control: Context, build: Callable[[Iterator[str]], Command]) -> list[Accepted]:
    """`build` takes a client id for each order. A refusal by the rules is raised.

    Every order uses up an order id, even if it is refused. So ids that count on from the last one
    are unique for the run, as long as calls take turns.
    """
    async with control.entering_house_orders:
        numbers = count(control.venue.engine.exchange.common.last_order_id + 1)
        events = await control.call(build(f"HOUSE-{number}" for number in numbers))
    for event in events:
        if isinstance(event, Rejected):
            raise HTTPException(422 if event.why.code in _WRONG_TERMS else 409, reasons.explain(event.why))
    return [event for event in events if isinstance(event, Accepted)]
