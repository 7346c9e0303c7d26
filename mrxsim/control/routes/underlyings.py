"""The underlyings' states, which open and halt their options."""

from typing import Literal

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field

from mrxsim.config.values import Model
from mrxsim.control.context import Control
from mrxsim.control.errors import quoted, some
from mrxsim.exchange.commands import SetUnderlying, UnderlyingState
from mrxsim.exchange.events import Phase
from mrxsim.exchange.exchange import Exchange
from mrxsim.exchange.floor import Floor

router = APIRouter(tags=["underlyings"])


class Underlying(BaseModel):
    symbol: str
    state: UnderlyingState
    phase: Phase = Field(
        description="Of the day. It is always `trading` unless the venue follows the schedule"
    )


class UnderlyingList(BaseModel):
    underlyings: list[Underlying]


class NewState(Model):
    state: Literal["open", "halted", "limit-state", "straddle-state"]


@router.get("/underlyings")
async def list_underlyings(control: Control) -> UnderlyingList:
    """Each underlying's state."""
    markets = control.venue.engine.exchange.markets.values()
    return UnderlyingList(underlyings=[_describe(market.floor) for market in markets])


@router.put("/underlyings/{symbol}/state")
async def set_state(control: Control, symbol: str, body: NewState) -> Underlying:
    """Open or halt an underlying. Its series then open by the Opening Process. 409 if it makes no sense."""
    floor = find_floor(control.venue.engine.exchange, symbol)
    await control.call(SetUnderlying(symbol, body.state))
    return _describe(floor)


def find_floor(exchange: Exchange, symbol: str) -> Floor:
    if symbol not in exchange.markets:
        raise HTTPException(404, f"underlying: {quoted(symbol)} is not listed; try {some(exchange.markets)}")
    return exchange.markets[symbol].floor


def _describe(floor: Floor) -> Underlying:
    return Underlying(symbol=floor.listing.symbol, state=floor.underlying, phase=floor.phase)
