"""An option chain: some strikes of one expiry, however many series are listed."""

from bisect import bisect_left
from datetime import date
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query
from pydantic import BaseModel, ConfigDict, Field

from mrxsim import limits
from mrxsim.config.values import Price
from mrxsim.control.context import Control
from mrxsim.control.errors import some
from mrxsim.control.routes import series, underlyings
from mrxsim.control.shapes import PriceText
from mrxsim.exchange.listings import series_id
from mrxsim.exchange.prices import dollars
from mrxsim.exchange.times import day_of

router = APIRouter(tags=["underlyings"])


class Strike(BaseModel):
    strike: PriceText
    call: series.SeriesState
    put: series.SeriesState


class Chain(BaseModel):
    underlying: underlyings.Underlying
    expiries: list[date]
    expiry: date
    strikes: list[Strike] = Field(description="Lowest first, each series with its best level a side")
    lower: int = Field(description="How many strikes are listed below these")
    higher: int = Field(description="And above them")


class ChainQuery(BaseModel):
    model_config = ConfigDict(extra="forbid")

    expiry: date | None = Field(default=None, description="By default the first that has not passed")
    around: Price | None = Field(default=None, description="The middle strike; by default the stock's price")
    limit: int = Field(default=25, ge=1, le=limits.CHAIN_STRIKES, description="The most strikes to return")


@router.get("/underlyings/{symbol}/chain")
async def get_chain(control: Control, symbol: str, query: Annotated[ChainQuery, Query()]) -> Chain:
    """The calls and puts of one expiry, around a strike."""
    engine = control.venue.engine
    exchange = engine.exchange
    floor = underlyings.find_floor(exchange, symbol)
    listed = next(entry for entry in engine.config.underlyings if entry.symbol == symbol)
    expiries, strikes = sorted(listed.expiries), sorted(listed.strikes)
    today = day_of(engine.clock.now())
    expiry = query.expiry or next((day for day in expiries if day >= today), expiries[-1])
    if expiry not in expiries:
        raise HTTPException(404, f"expiry: {symbol} has none on {expiry}; try {some(map(str, expiries))}")
    centre = query.around
    if centre is None:
        centre = strikes[len(strikes) // 2] if floor.stock is None else floor.stock.bid
    start = max(0, min(bisect_left(strikes, centre) - query.limit // 2, len(strikes) - query.limit))
    shown = strikes[start : start + query.limit]

    def state(strike: int, call: bool) -> series.SeriesState:
        return series.describe(exchange, exchange.series[series_id(symbol, expiry, call, strike)], 1)

    return Chain(
        underlying=underlyings.describe(floor),
        expiries=expiries,
        expiry=expiry,
        strikes=[Strike(strike=dollars(at), call=state(at, True), put=state(at, False)) for at in shown],
        lower=start,
        higher=len(strikes) - start - len(shown),
    )
