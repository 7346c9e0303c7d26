"""Orders and quotes of the house firm, which give a lone client a counterparty. They need no `[house]`."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from msgspec.structs import replace

from mrxsim.config.models import HOUSE_BADGES, HOUSE_FIRM
from mrxsim.exchange import events, reasons
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.commands import (
    Cancel,
    Capacity,
    Command,
    ComplexTerms,
    EnterQuotes,
    Leg,
    NewOrder,
    OrderType,
    QuoteEntry,
    Terms,
    TimeInForce,
)
from mrxsim.exchange.complex.legs import as_complex
from mrxsim.exchange.exchange import Exchange
from mrxsim.exchange.prices import BUY, Side
from mrxsim.exchange.reasons import Why
from mrxsim.server.venue import Venue


class HouseRefused(Exception):
    def __init__(self, why: Why) -> None:
        super().__init__(reasons.explain(why))
        self.why = why


class Placed(NamedTuple):
    terms: Terms  # its `client_id` names the order in `cancel_order`
    events: list[events.Event]  # all that its entry caused


def house_terms(
    ids: Iterator[str], series: str, side: Side, size: int, price: int | None, who: Capacity
) -> Terms:
    """It has no session, so gets no reports; and no badge, so is no part of the house's quoting."""
    kind: OrderType = "market" if price is None else "limit"
    return Terms("", HOUSE_FIRM, next(ids), series, side, size, price, who, kind)


async def enter(venue: Venue, build: Callable[[Iterator[str]], Command]) -> list[events.Event]:
    """Any house order or cross. `build` takes a client id for each order. Raises HouseRefused.

    Every order uses up an order id, even if it is refused. So ids that count on from the last one
    are unique for the run, as long as calls take turns.
    """
    async with venue.entering_house_orders:
        numbers = count(venue.engine.exchange.common.last_order_id + 1)
        happened = await venue.pipeline.call(build(f"HOUSE-{number}" for number in numbers))
    for event in happened:
        if isinstance(event, events.Rejected) and event.terms.firm == HOUSE_FIRM:
            raise HouseRefused(event.why)
    return happened


async def place_order(
    venue: Venue,
    series: str,
    side: Side,
    size: int,
    price: int | None,
    capacity: Capacity = "firm",
    time_in_force: TimeInForce = "day",
) -> Placed:
    """With no price it is a market order."""

    def build(ids: Iterator[str]) -> Command:
        terms = replace(house_terms(ids, series, side, size, price, capacity), time_in_force=time_in_force)
        return NewOrder(venue.engine.exchange.series[series].underlying, terms)

    return _placed(await enter(venue, build))


async def place_complex_order(
    venue: Venue,
    legs: Sequence[tuple[str, Side, int]],
    size: int,
    price: int | None,
    capacity: Capacity = "firm",
    time_in_force: TimeInForce = "day",
) -> Placed:
    """A leg is a series or the stock's symbol, a side and a ratio. A positive price is a debit."""
    numbered = tuple(Leg(str(number), *leg) for number, leg in enumerate(legs, 1))

    def build(ids: Iterator[str]) -> Command:
        terms = replace(house_terms(ids, "", BUY, size, price, capacity), time_in_force=time_in_force)
        first = venue.engine.exchange.series.get(numbered[0].series)
        underlying = numbered[0].series if first is None else first.underlying
        return NewOrder(underlying, as_complex(terms, ComplexTerms(numbered)))

    return _placed(await enter(venue, build))


def open_orders(exchange: Exchange) -> Iterator[Order]:
    for market in exchange.markets.values():
        yield from (order for (session, _), order in market.floor.orders.items() if not session)


def find_order(exchange: Exchange, client_id: str) -> tuple[str, Order] | None:
    """An open house order, with its underlying."""
    for symbol, market in exchange.markets.items():
        if (order := market.floor.orders.get(("", client_id))) is not None:
            return symbol, order
    return None


async def cancel_order(venue: Venue, client_id: str) -> events.Cancelled:
    """Raises HouseRefused."""
    found = find_order(venue.engine.exchange, client_id)
    if found is None:
        raise HouseRefused(
            reasons.TARGET_NOT_FOUND.because(f"the house has no open order {client_id[:40]!r}")
        )
    request = Cancel(found[0], "", HOUSE_FIRM, f"{client_id}-X", client_id)
    for event in await venue.pipeline.call(request):
        if isinstance(event, events.ChangeRefused) and event.request is request:
            raise HouseRefused(event.why)
        if isinstance(event, events.Cancelled) and event.request_id == request.client_id:
            return event
    raise AssertionError("a cancel is either refused or carried out")


async def place_quote(
    venue: Venue,
    series: str,
    bid: int = 0,
    bid_size: int = 0,
    ask: int = 0,
    ask_size: int = 0,
    badge: str = HOUSE_BADGES[1],
) -> list[events.Event]:
    """It replaces the badge's quote in the series. A size of 0 pulls a side. Raises HouseRefused."""
    symbol = venue.engine.exchange.series[series].underlying
    entry = QuoteEntry(symbol, series, bid, bid_size, ask, ask_size)
    happened = await venue.pipeline.call(EnterQuotes(symbol, "", HOUSE_FIRM, badge, "HOUSE", (entry,)))
    for event in happened:
        if isinstance(event, events.QuotesAnswered) and event.refused:
            raise HouseRefused(event.refused[0][1])
    return happened


def _placed(happened: list[events.Event]) -> Placed:
    accepted = next(event for event in happened if isinstance(event, events.Accepted))
    return Placed(accepted.terms, happened)
