"""The house firm's orders and quotes, to fill, part-fill or outbid a firm's order."""

from heapq import nsmallest
from typing import Annotated, Literal, Self

from fastapi import APIRouter, HTTPException, Query
from pydantic import BaseModel, Field, model_validator

from mrxsim.config.values import Model, NetPrice, Price, Whole
from mrxsim.control.context import Control
from mrxsim.control.errors import quoted
from mrxsim.control.house_orders import SIDES, SideName, refusals
from mrxsim.control.legs import StrategyLeg
from mrxsim.control.routes.series import SeriesState, find_series, get_series
from mrxsim.control.shapes import Explanation, NextNumber, NumberedPaging, PriceText
from mrxsim.exchange.book.order_types import MAX_SIZE
from mrxsim.exchange.commands import Capacity, Terms
from mrxsim.exchange.complex.legs import MOST_LEGS
from mrxsim.exchange.events import Accepted, Cancelled
from mrxsim.exchange.prices import BUY, Side, dollars
from mrxsim.exchange.reasons import Why
from mrxsim.server import house_orders

router = APIRouter(tags=["house"])


class NewHouseOrder(Model):
    """Either `series` and `side`, or `legs`."""

    series: str | None = Field(default=None, examples=["XYZ271217C00100000"])
    side: SideName | None = None
    legs: list[StrategyLeg] | None = Field(default=None, min_length=2, max_length=MOST_LEGS, examples=[None])
    size: Whole = Field(ge=1, le=MAX_SIZE, examples=[10])
    price: NetPrice | None = Field(
        description="Null for a market order. With legs, positive is a debit and negative a credit"
    )
    capacity: Capacity = "firm"
    time_in_force: Literal["day", "gtc", "ioc", "fok", "opg"] = "day"

    @model_validator(mode="after")
    def _simple_or_complex(self) -> Self:
        if {self.series is None, self.side is None} != {self.legs is not None}:
            raise ValueError("give either series and side, or legs")
        return self


class HouseOrder(BaseModel):
    id: int = Field(description="Its OrderID")
    series: str | None = Field(description="Null for a complex order")
    side: SideName | None
    legs: list[StrategyLeg] | None
    size: int
    price: PriceText | None
    capacity: Capacity
    filled: int
    open: int
    cancelled: Explanation | None = Field(description="Why the rest was cancelled, if it was")


class HouseOrderPage(BaseModel):
    orders: list[HouseOrder]
    next: NextNumber


class HouseQuote(Model):
    """Leave out the price and size of a side to pull it."""

    badge: Literal["HS1", "HS2"] = "HS2"
    bid: Price | None = None
    bid_size: Whole = Field(default=0, ge=0, le=MAX_SIZE, examples=[10])
    ask: Price | None = Field(default=None, examples=["1.10"])
    ask_size: Whole = Field(default=0, ge=0, le=MAX_SIZE, examples=[10])

    @model_validator(mode="after")
    def _whole_sides(self) -> Self:
        for name, price, size in (("bid", self.bid, self.bid_size), ("ask", self.ask, self.ask_size)):
            if (price and not size) or (price is None and size):
                raise ValueError(f"give both {name} and {name}_size, or leave out both for no {name}")
        return self


@router.get("/house/orders")
async def list_house_orders(control: Control, query: Annotated[NumberedPaging, Query()]) -> HouseOrderPage:
    """The house's open orders, oldest first."""
    later = (
        order for order in house_orders.open_orders(control.venue.engine.exchange) if order.id > query.after
    )
    found = nsmallest(query.limit + 1, later, key=lambda order: order.id)
    rows = [_describe(order.id, order.terms, order.filled, order.remaining) for order in found[: query.limit]]
    return HouseOrderPage(orders=rows, next=rows[-1].id if len(found) > query.limit else None)


@router.post("/house/orders")
async def place_house_order(control: Control, given: NewHouseOrder) -> HouseOrder:
    """It meets the rules that any member's order meets. Gives it as it then stands."""
    venue, exchange = control.venue, control.venue.engine.exchange
    rest = (given.size, given.price, given.capacity, given.time_in_force)
    with refusals():
        if given.series is not None and given.side is not None:
            series = find_series(exchange, given.series).id
            placed = await house_orders.place_order(venue, series, SIDES[given.side], *rest)
        else:
            legs = [
                (
                    leg.series if leg.series in exchange.markets else find_series(exchange, leg.series).id,
                    SIDES[leg.side],
                    leg.ratio,
                )
                for leg in given.legs or ()
            ]
            placed = await house_orders.place_complex_order(venue, legs, *rest)
    terms = placed.terms
    order_id = next(event.order_id for event in placed.events if isinstance(event, Accepted))
    for event in placed.events:
        if isinstance(event, Cancelled) and event.order_id == order_id:
            return _describe(order_id, terms, event.filled, 0, event.why)
    found = house_orders.find_order(exchange, terms.client_id)
    filled = terms.size if found is None else found[1].filled
    return _describe(order_id, terms, filled, terms.size - filled)


@router.delete("/house/orders/{order_id}")
async def cancel_house_order(control: Control, order_id: int) -> HouseOrder:
    """404 if it is not open."""
    orders = house_orders.open_orders(control.venue.engine.exchange)
    order = next((order for order in orders if order.id == order_id), None)
    if order is None:
        raise HTTPException(404, f"the house has no open order {quoted(str(order_id))}")
    with refusals():
        event = await house_orders.cancel_order(control.venue, order.terms.client_id)
    return _describe(order_id, event.terms, event.filled, 0, event.why)


@router.put("/house/quotes/{series_id}")
async def place_house_quote(control: Control, series_id: str, given: HouseQuote) -> SeriesState:
    """Replace the badge's quote in the series, and give the series."""
    series = find_series(control.venue.engine.exchange, series_id)
    sides = (given.bid or 0, given.bid_size, given.ask or 0, given.ask_size)
    with refusals():
        await house_orders.place_quote(control.venue, series.id, *sides, given.badge)
    return await get_series(control, series_id)


def _describe(order_id: int, terms: Terms, filled: int, remaining: int, why: Why | None = None) -> HouseOrder:
    legs = terms.complex.legs if terms.complex else ()
    return HouseOrder(
        id=order_id,
        series=None if legs else terms.series,
        side=None if legs else _name(terms.side),
        legs=[StrategyLeg(series=leg.series, side=_name(leg.side), ratio=leg.ratio) for leg in legs] or None,
        size=terms.size,
        price=None if terms.price is None else dollars(terms.price * (terms.side if legs else 1)),
        capacity=terms.capacity,
        filled=filled,
        open=remaining,
        cancelled=None if why is None else Explanation.of(why),
    )


def _name(side: Side) -> SideName:
    return "buy" if side == BUY else "sell"
