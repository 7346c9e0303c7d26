"""The house firm starts an auction, or responds to one."""

from collections.abc import Iterator
from typing import Final, Self

from fastapi import APIRouter, HTTPException
from msgspec.structs import replace
from pydantic import Field, model_validator

from mrxsim.config.values import Flag, Model, NetPrice, Whole
from mrxsim.control import house_orders
from mrxsim.control.context import Control
from mrxsim.control.house_orders import SIDES, SideName, house_terms
from mrxsim.control.legs import StrategyLeg, find_strategy, read_legs, with_legs
from mrxsim.control.routes.auctions import AuctionState, describe, find_auction, get_auction
from mrxsim.control.routes.series import find_series
from mrxsim.exchange import reasons
from mrxsim.exchange.auctions.entry import MOST_CONTRA_PERCENT
from mrxsim.exchange.book.order_types import MAX_SIZE
from mrxsim.exchange.commands import (
    AuctionTerms,
    Capacity,
    Command,
    HiddenTerm,
    Leg,
    Mechanism,
    NewCross,
    NewOrder,
    TimeInForce,
)
from mrxsim.exchange.complex.legs import MOST_LEGS
from mrxsim.exchange.events import Accepted, AuctionStarted, Cancelled
from mrxsim.exchange.exchange import Exchange

router = APIRouter(tags=["auctions"])

_LIFETIMES: Final[dict[Mechanism, TimeInForce]] = {
    "block": "ioc",
    "solicitation": "fok",
    "qcc": "ioc",
    "exposure": "ioc",
}


class HouseAuction(Model):
    series: str | None = Field(
        default=None, examples=["XYZ271217C00100000"], description="Or a strategy's id"
    )
    legs: list[StrategyLeg] | None = Field(
        default=None, min_length=2, max_length=MOST_LEGS, description="In place of `series`"
    )
    mechanism: Mechanism
    side: SideName = Field(description="Of the agency order")
    size: Whole = Field(ge=1, le=MAX_SIZE, examples=[50])
    price: NetPrice = Field(description="With legs, for buying them as given; a credit is negative")
    capacity: Capacity = Field(default="customer", description="Of the agency order")
    contra_capacity: Capacity | None = Field(default=None, description="firm; in a Customer Cross, customer")
    contra_percent: Whole = Field(default=MOST_CONTRA_PERCENT, ge=0, le=MOST_CONTRA_PERCENT)
    auto_match: Flag = False
    auto_match_price: NetPrice | None = Field(default=None, description="The limit of `auto_match`")
    intermarket_sweep: Flag = False
    all_or_none: Flag = Field(default=False, description="For a Block Order; a solicitation always is")
    hidden: frozenset[HiddenTerm] = Field(default=frozenset(), description="For a Block Order")

    @model_validator(mode="after")
    def _fits_its_mechanism(self) -> Self:
        if (self.series is None) == (self.legs is None):
            raise ValueError("give either series or legs")
        if self.mechanism == ("block" if self.is_complex else "exposure"):
            raise ValueError("a block is for one series, and exposure for a strategy")
        if self.mechanism == "exposure" and (self.auto_match or self.contra_percent != MOST_CONTRA_PERCENT):
            raise ValueError("only a PIM or a facilitation has auto-match, or a contra's share")
        if self.auto_match_price is not None and not self.auto_match:
            raise ValueError("auto_match_price needs auto_match")
        if self.hidden and self.mechanism != "block":
            raise ValueError("only a block has hidden terms")
        if self.contra_capacity is not None and self.mechanism in ("block", "exposure"):
            name = "a block" if self.mechanism == "block" else "exposure"
            raise ValueError(f"{name} has no contra, so takes no contra_capacity")
        return self

    @property
    def is_complex(self) -> bool:
        return self.series is None or "_" in self.series


class HouseResponse(Model):
    size: Whole = Field(ge=1, le=MAX_SIZE, examples=[10])
    price: NetPrice = Field(description="In a complex auction, for buying the strategy that it shows")
    capacity: Capacity = "firm"


@router.post("/auctions")
async def start_auction(control: Control, given: HouseAuction) -> AuctionState:
    """The house enters both sides, under the rules that any member meets. A cross has ended by the answer."""
    underlying, legs = _instrument(control.venue.engine.exchange, given)
    mechanism, side = given.mechanism, SIDES[given.side]
    auction = AuctionTerms(
        mechanism,
        "agency",
        auto_match=given.auto_match,
        auto_match_price=given.auto_match_price,
        contra_percent=given.contra_percent,
        hidden=tuple(sorted(given.hidden)),
    )

    def build(ids: Iterator[str]) -> Command:
        agency = replace(
            house_terms(ids, given.series or "", side, given.size, given.price, given.capacity),
            time_in_force=_LIFETIMES.get(mechanism, "day"),
            all_or_none=given.all_or_none,
            intermarket_sweep=given.intermarket_sweep,
            auction=auction,
        )
        if mechanism == "block":
            return NewOrder(underlying, agency)
        if mechanism == "exposure":
            return NewOrder(underlying, with_legs(replace(agency, auction=None), legs, exposure=True))
        capacity = given.contra_capacity or ("customer" if mechanism == "customer-cross" else "firm")
        contra = replace(
            agency,
            client_id=next(ids),
            side=-side,
            capacity=capacity,
            auction=replace(auction, role="contra"),
        )
        return NewCross(underlying, with_legs(agency, legs), with_legs(contra, legs))

    for event in await house_orders.enter(control, build):
        if isinstance(event, Cancelled) and event.why.code == reasons.NOT_EXPOSED.code:
            raise HTTPException(409, reasons.explain(event.why))
        if isinstance(event, Accepted | AuctionStarted):
            part = (event.terms if isinstance(event, Accepted) else event.agency).auction
            if part is not None:
                return await get_auction(control, part.id)
    raise AssertionError("an order that is not refused starts its auction")


def _instrument(exchange: Exchange, given: HouseAuction) -> tuple[str, tuple[Leg, ...]]:
    """The underlying, and the legs of a complex auction."""
    name = given.series or ""
    if not given.is_complex:
        return find_series(exchange, name).underlying, ()
    floor, legs = read_legs(exchange, given.legs) if given.legs else find_strategy(exchange, name)
    return floor.listing.symbol, legs


@router.post("/auctions/{auction_id}/responses")
async def respond_to_auction(control: Control, auction_id: int, given: HouseResponse) -> AuctionState:
    """The house takes the other side. In a PIM, its response replaces its last."""
    exchange = control.venue.engine.exchange
    auction = find_auction(exchange.common, auction_id)
    legs: tuple[Leg, ...] = ()
    if auction.agency.terms.complex is None:
        underlying = exchange.series[auction.series].underlying
    else:
        floor, legs = find_strategy(exchange, auction.series)
        underlying = floor.listing.symbol

    def build(ids: Iterator[str]) -> Command:
        terms = house_terms(ids, auction.series, -auction.side, given.size, given.price, given.capacity)
        part = AuctionTerms(auction.mechanism, "response", auction.id)
        return NewOrder(underlying, with_legs(replace(terms, auction=part), legs))

    await house_orders.enter(control, build)
    return describe(auction)
