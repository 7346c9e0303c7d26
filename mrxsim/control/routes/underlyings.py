"""The underlyings' states, which open and halt their options, and their stock's market."""

from typing import Literal, Self

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field, field_validator, model_validator

from mrxsim.config.values import Flag, Model, Price
from mrxsim.control.context import Control
from mrxsim.control.errors import quoted, some
from mrxsim.control.shapes import PriceText
from mrxsim.exchange.commands import SetStock, SetUnderlying, Stock, UnderlyingState
from mrxsim.exchange.complex.leg_prices import STOCK_INCREMENT
from mrxsim.exchange.events import Phase
from mrxsim.exchange.exchange import Exchange
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import dollars

router = APIRouter(tags=["underlyings"])


class StockMarket(BaseModel):
    bid: PriceText
    ask: PriceText
    short_sale_test: bool
    tradable: bool


class Underlying(BaseModel):
    symbol: str
    state: UnderlyingState
    phase: Phase = Field(
        description="Of the day. It is always `trading` unless the venue follows the schedule"
    )
    stock: StockMarket | None = Field(description="Where a stock leg trades; null until it has a price")


class UnderlyingList(BaseModel):
    underlyings: list[Underlying]


class NewState(Model):
    state: Literal["open", "halted", "limit-state", "straddle-state"]


class NewStock(Model):
    """Either `bid` and `ask`, or `price` for both."""

    bid: Price | None = None
    ask: Price | None = None
    price: Price | None = None
    short_sale_test: Flag = Field(default=False, description="A short sale must then be above the bid")
    tradable: Flag = Field(default=True, description="Whether the broker can trade the stock")

    @field_validator("bid", "ask", "price")
    @classmethod
    def _is_a_stock_price(cls, price: int | None) -> int | None:
        if price is not None and (not price or price % STOCK_INCREMENT):
            raise ValueError(f"{dollars(price)} must be above 0, with at most four decimals")
        return price

    @model_validator(mode="after")
    def _is_a_market(self) -> Self:
        if not (self.bid is None) == (self.ask is None) == (self.price is not None):
            raise ValueError("give either bid and ask, or price")
        if self.bid and self.ask and self.bid > self.ask:
            raise ValueError(f"the bid of {dollars(self.bid)} is above the ask of {dollars(self.ask)}")
        return self


@router.get("/underlyings")
async def list_underlyings(control: Control) -> UnderlyingList:
    """Each underlying's state."""
    markets = control.venue.engine.exchange.markets.values()
    return UnderlyingList(underlyings=[describe(market.floor) for market in markets])


@router.put("/underlyings/{symbol}/state")
async def set_state(control: Control, symbol: str, body: NewState) -> Underlying:
    """Open or halt an underlying. Its series then open by the Opening Process. 409 if it makes no sense."""
    floor = find_floor(control.venue.engine.exchange, symbol)
    await control.call(SetUnderlying(symbol, body.state))
    return describe(floor)


@router.put("/underlyings/{symbol}/stock")
async def set_stock(control: Control, symbol: str, body: NewStock) -> Underlying:
    """Set the market in which the simulated broker trades stock legs. Resting orders are tried again."""
    floor = find_floor(control.venue.engine.exchange, symbol)
    bid, ask = body.bid or body.price, body.ask or body.price
    assert bid is not None and ask is not None
    await control.call(SetStock(symbol, Stock(bid, ask, body.short_sale_test, body.tradable)))
    return describe(floor)


def find_floor(exchange: Exchange, symbol: str) -> Floor:
    if symbol not in exchange.markets:
        raise HTTPException(404, f"underlying: {quoted(symbol)} is not listed; try {some(exchange.markets)}")
    return exchange.markets[symbol].floor


def describe(floor: Floor) -> Underlying:
    stock, market = floor.stock, None
    if stock is not None:
        market = StockMarket(
            bid=dollars(stock.bid),
            ask=dollars(stock.ask),
            short_sale_test=stock.short_sale_test,
            tradable=stock.tradable,
        )
    return Underlying(symbol=floor.listing.symbol, state=floor.underlying, phase=floor.phase, stock=market)
