"""Series and their books."""

import asyncio
from datetime import date
from itertools import islice
from operator import indexOf
from typing import Annotated, Final, Literal

from fastapi import APIRouter, HTTPException, Query
from pydantic import BaseModel, Field

from mrxsim import limits
from mrxsim.control.context import Control
from mrxsim.control.errors import quoted
from mrxsim.control.shapes import Paging, PriceText
from mrxsim.exchange.book.book import Book, State
from mrxsim.exchange.exchange import Exchange
from mrxsim.exchange.listings import Series
from mrxsim.exchange.prices import BUY, SELL, Side, dollars

router = APIRouter(tags=["series"])

_LEVELS_IN_A_LIST: Final = 10
_ROWS_A_TURN: Final = 50
_EXAMPLES: Final = 12


class Bbo(BaseModel):
    """A side with no price is null, of size 0, and not firm."""

    bid: PriceText | None
    bid_size: int
    bid_firm: bool
    ask: PriceText | None
    ask_size: int
    ask_firm: bool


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
    bbo: Bbo
    internal_bbo: Bbo
    nbbo: Bbo
    bids: list[Level] = Field(description="Best first")
    asks: list[Level] = Field(description="Best first")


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
        if query.underlying not in exchange.markets:
            known = ", ".join(islice(exchange.markets, _EXAMPLES))
            raise HTTPException(404, f"underlying: {quoted(query.underlying)} is not listed; try {known}")
        listed = exchange.markets[query.underlying].floor.listing.series
    if query.after is not None and query.after not in listed:
        raise HTTPException(422, f"after: {quoted(query.after)} is not a series in this list")
    start = 0 if query.after is None else indexOf(listed, query.after) + 1
    rows: list[SeriesState] = []
    for series in list(islice(listed.values(), start, start + query.limit)):
        rows.append(_describe(exchange, series, _LEVELS_IN_A_LIST))
        if len(rows) % _ROWS_A_TURN == 0:
            await asyncio.sleep(
                0
            )  # books can be read only on the loop, and FIX must not wait for a long page
    return SeriesPage(series=rows, next=rows[-1].id if start + len(rows) < len(listed) else None)


@router.get("/series/{series_id}")
async def get_series(control: Control, series_id: str) -> SeriesState:
    """One series, with its displayed book."""
    exchange = control.venue.engine.exchange
    return _describe(exchange, find_series(exchange, series_id), limits.PAGE_ROWS)


def find_series(exchange: Exchange, series_id: str) -> Series:
    if series_id not in exchange.series:
        example = next(iter(exchange.series))
        raise HTTPException(404, f"series {quoted(series_id)} is not listed; an id looks like {example}")
    return exchange.series[series_id]


def _describe(exchange: Exchange, series: Series, depth: int) -> SeriesState:
    # Not Floor.book, which would keep a book for every series that was only looked at.
    book = exchange.markets[series.underlying].floor.books.get(series.id) or Book(series)
    bbo, internal_bbo, nbbo = _bbos(book)
    return SeriesState(
        id=series.id,
        underlying=series.underlying,
        expiry=series.expiry,
        put_or_call="call" if series.call else "put",
        strike=dollars(series.strike),
        state=book.state,
        bbo=bbo,
        internal_bbo=internal_bbo,
        nbbo=nbbo,
        bids=_levels(book, BUY, depth),
        asks=_levels(book, SELL, depth),
    )


def _bbos(book: Book) -> tuple[Bbo, Bbo, Bbo]:
    """The BBO, the internal BBO and the NBBO. With no away markets, all three are the displayed book."""
    bids, asks = _levels(book, BUY, 1), _levels(book, SELL, 1)
    displayed = Bbo(
        bid=bids[0].price if bids else None,
        bid_size=bids[0].size if bids else 0,
        bid_firm=bool(bids),
        ask=asks[0].price if asks else None,
        ask_size=asks[0].size if asks else 0,
        ask_firm=bool(asks),
    )
    return displayed, displayed, displayed


def _levels(book: Book, side: Side, depth: int) -> list[Level]:
    return [Level(price=dollars(price), size=size) for price, size in book.sides[side].displayed(depth)]
