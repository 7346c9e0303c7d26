"""Strategies, their complex books and the prices that their legs give them."""

import asyncio
from heapq import nsmallest
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from mrxsim import limits
from mrxsim.control.context import Control
from mrxsim.control.legs import EXAMPLE_ID, StrategyLeg, find_strategy, normal_legs
from mrxsim.control.routes.underlyings import find_floor
from mrxsim.control.shapes import Paging, PriceText
from mrxsim.exchange.commands import Leg
from mrxsim.exchange.complex.leg_markets import LegMarkets, worth
from mrxsim.exchange.complex.legs import is_stock, strategy_id
from mrxsim.exchange.complex.plan import in_priority, may_leg
from mrxsim.exchange.complex.strategy import Strategy
from mrxsim.exchange.events import State
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import BUY, SELL, Side, dollars

router = APIRouter(tags=["strategies"])


class NetMarket(BaseModel):
    """A side is null if a leg has no price for it, or the strategy is not open."""

    bid: PriceText | None
    ask: PriceText | None


class ComplexLevel(BaseModel):
    price: PriceText | None = Field(description="Null for market orders")
    size: int = Field(description="Units of the strategy")


class StrategyState(BaseModel):
    """Every price is for buying the legs as listed. A negative one is a credit."""

    id: str = Field(examples=[EXAMPLE_ID])
    underlying: str
    legs: list[StrategyLeg]
    state: State
    may_leg: bool = Field(description="Whether its orders may trade with the legs' books")
    auction: int | None = Field(description="The id of its running auction")
    derived: NetMarket = Field(description="From each leg's internal BBO")
    derived_nbbo: NetMarket = Field(description="From each leg's NBBO")
    bids: list[ComplexLevel] = Field(description="Best first")
    asks: list[ComplexLevel] = Field(description="Best first")


class StrategyPage(BaseModel):
    strategies: list[StrategyState]
    next: str | None = Field(description="The `after` for the next page; null on the last")


class StrategyQuery(Paging):
    underlying: str | None = Field(default=None, description="Only this underlying's strategies")
    after: str | None = Field(default=None, description="Start after the strategy with this id")


@router.get("/strategies")
async def list_strategies(control: Control, query: Annotated[StrategyQuery, Query()]) -> StrategyPage:
    """Those that have an order or an auction, by id, each with its best ten levels a side."""
    exchange = control.venue.engine.exchange
    floors = [market.floor for market in exchange.markets.values()]
    if query.underlying is not None:
        floors = [find_floor(exchange, query.underlying)]
    if query.after is not None:
        find_strategy(exchange, query.after)
    listed = {
        name: (floor, book.legs)
        for floor in floors
        for name, book in floor.books.items()
        if isinstance(book, Strategy) and name > (query.after or "")
    }
    rows: list[StrategyState] = []
    for name in nsmallest(query.limit, listed):
        rows.append(_describe(*listed[name], limits.LISTED_LEVELS))
        if len(rows) % limits.SERIES_TURN_ROWS == 0:
            await asyncio.sleep(0)  # FIX must not wait for a long page
    return StrategyPage(strategies=rows, next=rows[-1].id if len(rows) < len(listed) else None)


@router.get("/strategies/{strategy_id}")
async def get_strategy(control: Control, strategy_id: str) -> StrategyState:
    """Any valid strategy, whether or not it has orders."""
    return _describe(*find_strategy(control.venue.engine.exchange, strategy_id), limits.PAGE_ROWS)


def _describe(floor: Floor, legs: tuple[Leg, ...], depth: int) -> StrategyState:
    book = floor.books.get(strategy_id(legs))
    strategy = book if isinstance(book, Strategy) else Strategy(floor, legs)
    markets = LegMarkets(floor, strategy)
    return StrategyState(
        id=strategy.series.id,
        underlying=floor.listing.symbol,
        legs=normal_legs(legs),
        state=strategy.state,
        may_leg=may_leg(floor, strategy),
        auction=next(iter(strategy.auctions), None),
        derived=_market(strategy, markets.derived(BUY), markets.derived(SELL)),
        derived_nbbo=_market(strategy, _national(markets, BUY), _national(markets, SELL)),
        bids=_levels(strategy, BUY, depth),
        asks=_levels(strategy, SELL, depth),
    )


def _market(strategy: Strategy, *prices: int | None) -> NetMarket:
    bid, ask = (None if price is None or strategy.state != "open" else dollars(price) for price in prices)
    return NetMarket(bid=bid, ask=ask)


def _national(markets: LegMarkets, side: Side) -> int | None:
    net = 0
    for leg in markets.strategy.legs:
        if is_stock(leg):
            top = markets.top(leg, side * leg.side)
            price = None if top is None else top.price
        else:
            price = markets.floor.peek(leg.series).national_best(side * leg.side)
        if price is None:
            return None
        net += worth(leg, price)
    return net


def _levels(strategy: Strategy, side: Side, depth: int) -> list[ComplexLevel]:
    sizes: dict[int | None, int] = {}
    for order in in_priority(strategy, side):
        price = order.terms.price
        if price not in sizes and len(sizes) == depth:
            break
        sizes[price] = sizes.get(price, 0) + order.remaining
    return [
        ComplexLevel(price=None if price is None else dollars(price), size=size)
        for price, size in sizes.items()
    ]
