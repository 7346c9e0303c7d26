"""Series and their books."""

import asyncio
from collections.abc import Callable
from datetime import date
from itertools import islice
from operator import indexOf
from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Query
from pydantic import BaseModel, Field

from mrxsim import limits
from mrxsim.config.values import Model, Price
from mrxsim.control.context import Control
from mrxsim.control.errors import quoted
from mrxsim.control.routes.underlyings import find_floor
from mrxsim.control.shapes import Explanation, Paging, PriceText
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.commands import SetPreviousClose
from mrxsim.exchange.events import State
from mrxsim.exchange.exchange import Exchange
from mrxsim.exchange.listings import Series
from mrxsim.exchange.opening.process import waiting_for
from mrxsim.exchange.prices import BUY, MAX_PRICE, SELL, Side, dollars

router = APIRouter(tags=["series"])

# A side's best price, the size there, and whether it is firm.
_Top = tuple[int, int, bool] | None


class Bbo(BaseModel):
    """A side with no price is null, of size 0, and not firm."""

    bid: PriceText | None
    bid_size: int
    bid_firm: bool
    ask: PriceText | None
    ask_size: int
    ask_firm: bool


class AwayMarket(BaseModel):
    """What routed orders have left of an away quote."""

    exchange: str = Field(description="Its LastMkt(30) code")
    bid: PriceText | None
    bid_size: int
    ask: PriceText | None
    ask_size: int
    firm: bool


class Level(BaseModel):
    price: PriceText
    size: int = Field(description="Displayed contracts")


class SeriesState(BaseModel):
    id: str = Field(examples=["XYZ271217C00100000"])
    underlying: str
    expiry: date
    put_or_call: Literal["put", "call"]
    strike: PriceText
    state: State
    waiting_for: str | None = Field(description="What it needs in order to open; null while it is open")
    opened: Explanation | None = Field(description="How it last came through the Opening Process")
    previous_close: PriceText | None
    bbo: Bbo = Field(description="As displayed")
    internal_bbo: Bbo = Field(
        description="As booked, so with re-priced interest at the price that it trades at"
    )
    nbbo: Bbo = Field(description="The displayed book and the firm away quotes")
    away: list[AwayMarket]
    bids: list[Level] = Field(description="Best first")
    asks: list[Level] = Field(description="Best first")


class PreviousClose(Model):
    price: Price | None


class SeriesPage(BaseModel):
    series: list[SeriesState]
    next: str | None = Field(description="The `after` for the next page; null on the last")


class SeriesQuery(Paging):
    underlying: str | None = Field(default=None, description="Only this underlying's series")
    after: str | None = Field(default=None, description="Start after the series with this id")


@router.get("/series")
async def list_series(control: Control, query: Annotated[SeriesQuery, Query()]) -> SeriesPage:
    """By underlying, expiry and strike, each with its best ten levels a side."""
    exchange = control.venue.engine.exchange
    listed = exchange.series
    if query.underlying is not None:
        listed = find_floor(exchange, query.underlying).listing.series
    if query.after is not None and query.after not in listed:
        raise HTTPException(422, f"after: {quoted(query.after)} is not a series in this list")
    start = 0 if query.after is None else indexOf(listed, query.after) + 1
    rows: list[SeriesState] = []
    for series in list(islice(listed.values(), start, start + query.limit)):
        rows.append(describe(exchange, series, limits.LISTED_LEVELS))
        if len(rows) % limits.SERIES_TURN_ROWS == 0:
            # Books can be read only on the loop, and FIX must not wait for a long page.
            await asyncio.sleep(0)
    return SeriesPage(series=rows, next=rows[-1].id if start + len(rows) < len(listed) else None)


@router.get("/series/{series_id}")
async def get_series(control: Control, series_id: str) -> SeriesState:
    """One series, with its displayed book."""
    exchange = control.venue.engine.exchange
    return describe(exchange, find_series(exchange, series_id), limits.PAGE_ROWS)


@router.put("/series/{series_id}/previous-close")
async def set_previous_close(control: Control, series_id: str, close: PreviousClose) -> SeriesState:
    """The price toward which the next opening rounds a mid-point. The schedule sets it at each close."""
    series = find_series(control.venue.engine.exchange, series_id)
    await control.call(SetPreviousClose(series.underlying, series.id, close.price))
    return await get_series(control, series_id)


def find_series(exchange: Exchange, series_id: str) -> Series:
    if series_id not in exchange.series:
        example = next(iter(exchange.series))
        raise HTTPException(404, f"series {quoted(series_id)} is not listed; an id looks like {example}")
    return exchange.series[series_id]


def describe(exchange: Exchange, series: Series, depth: int) -> SeriesState:
    floor = exchange.markets[series.underlying].floor
    book = floor.peek(series.id)
    return SeriesState(
        id=series.id,
        underlying=series.underlying,
        expiry=series.expiry,
        put_or_call="call" if series.call else "put",
        strike=dollars(series.strike),
        state=book.state,
        waiting_for=None if book.state == "open" else waiting_for(floor, book),
        opened=None if book.opened is None else Explanation.of(book.opened),
        previous_close=None if book.previous_close is None else dollars(book.previous_close),
        bbo=_bbo(book, _displayed),
        internal_bbo=_bbo(book, _internal),
        nbbo=_bbo(book, _national),
        away=[
            AwayMarket(
                exchange=quote.exchange,
                bid=dollars(quote.bid) if quote.bid_size else None,
                bid_size=quote.bid_size,
                ask=dollars(quote.ask) if quote.ask_size else None,
                ask_size=quote.ask_size,
                firm=quote.firm,
            )
            for quote in book.away
        ],
        bids=_levels(book, BUY, depth),
        asks=_levels(book, SELL, depth),
    )


def _bbo(book: Book, top: Callable[[Book, Side], _Top]) -> Bbo:
    bid, bid_size, bid_firm = top(book, BUY) or (0, 0, False)
    ask, ask_size, ask_firm = top(book, SELL) or (0, 0, False)
    return Bbo(
        bid=dollars(bid) if bid_size else None,
        bid_size=bid_size,
        bid_firm=bid_firm,
        ask=dollars(ask) if ask_size else None,
        ask_size=ask_size,
        ask_firm=ask_firm,
    )


def _displayed(book: Book, side: Side) -> _Top:
    levels = book.sides[side].displayed(1)
    return (*levels[0], book.is_firm(side)) if levels else None


def _internal(book: Book, side: Side) -> _Top:
    """A market order that waits for the opening rests beyond every price, and has none to give."""
    level = next((level for level in book.sides[side].best_first() if 0 < level.price <= MAX_PRICE), None)
    return None if level is None else (level.price, level.shown, book.is_firm(side))


def _national(book: Book, side: Side) -> _Top:
    """Sizes at the best price add up, and it is firm if any exchange is firm there."""
    best = book.national_best(side)
    tops = [_displayed(book, side), *((price, size, True) for price, size in book.away_levels(side))]
    at_best = [top for top in tops if top is not None and top[0] == best]
    return None if best is None else (best, sum(top[1] for top in at_best), any(top[2] for top in at_best))


def _levels(book: Book, side: Side, depth: int) -> list[Level]:
    return [Level(price=dollars(price), size=size) for price, size in book.sides[side].displayed(depth)]
