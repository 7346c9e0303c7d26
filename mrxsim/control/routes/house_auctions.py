"""The house firm starts an auction, or responds to one."""

from collections.abc import Iterator
from typing import Final, Self

from fastapi import APIRouter
from msgspec.structs import replace
from pydantic import Field, model_validator

from mrxsim.config.values import Flag, Model, Price, Whole
from mrxsim.control import house_orders
from mrxsim.control.context import Control
from mrxsim.control.house_orders import SIDES, SideName, house_terms
from mrxsim.control.routes.auctions import AuctionState, describe, find_auction, get_auction
from mrxsim.control.routes.series import find_series
from mrxsim.exchange.auctions.entry import MOST_CONTRA_PERCENT
from mrxsim.exchange.book.order_types import MAX_SIZE
from mrxsim.exchange.commands import (
    AuctionTerms,
    Capacity,
    Command,
    HiddenTerm,
    Mechanism,
    NewCross,
    NewOrder,
    TimeInForce,
)

router = APIRouter(tags=["auctions"])

_LIFETIMES: Final[dict[Mechanism, TimeInForce]] = {"block": "ioc", "solicitation": "fok", "qcc": "ioc"}


class HouseAuction(Model):
    series: str = Field(examples=["XYZ271217C00100000"])
    mechanism: Mechanism
    side: SideName = Field(description="Of the agency order")
    size: Whole = Field(ge=1, le=MAX_SIZE, examples=[50])
    price: Price
    capacity: Capacity = Field(default="customer", description="Of the agency order")
    contra_capacity: Capacity | None = Field(default=None, description="firm; in a Customer Cross, customer")
    contra_percent: Whole = Field(default=MOST_CONTRA_PERCENT, ge=0, le=MOST_CONTRA_PERCENT)
    auto_match: Flag = False
    auto_match_price: Price | None = Field(default=None, description="The limit of `auto_match`")
    intermarket_sweep: Flag = False
    all_or_none: Flag = Field(default=False, description="For a Block Order; a solicitation always is")
    hidden: frozenset[HiddenTerm] = Field(default=frozenset(), description="For a Block Order")

    @model_validator(mode="after")
    def _fits_its_mechanism(self) -> Self:
        if self.auto_match_price is not None and not self.auto_match:
            raise ValueError("auto_match_price needs auto_match")
        if self.hidden and self.mechanism != "block":
            raise ValueError("only a block has hidden terms")
        if self.contra_capacity is not None and self.mechanism == "block":
            raise ValueError("a block has no contra, so takes no contra_capacity")
        return self


class HouseResponse(Model):
    size: Whole = Field(ge=1, le=MAX_SIZE, examples=[10])
    price: Price
    capacity: Capacity = "firm"


@router.post("/auctions")
async def start_auction(control: Control, given: HouseAuction) -> AuctionState:
    """The house enters both sides, under the rules that any member meets. A cross has ended by the answer."""
    series = find_series(control.venue.engine.exchange, given.series)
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
            house_terms(ids, series.id, side, given.size, given.price, given.capacity),
            time_in_force=_LIFETIMES.get(mechanism, "day"),
            all_or_none=given.all_or_none,
            intermarket_sweep=given.intermarket_sweep,
            auction=auction,
        )
        if mechanism == "block":
            return NewOrder(series.underlying, agency)
        capacity = given.contra_capacity or ("customer" if mechanism == "customer-cross" else "firm")
        contra = replace(
            agency,
            client_id=next(ids),
            side=-side,
            capacity=capacity,
            auction=replace(auction, role="contra"),
        )
        return NewCross(series.underlying, agency, contra)

    accepted = (await house_orders.enter(control, build))[0].terms.auction
    assert accepted is not None
    return await get_auction(control, accepted.id)


@router.post("/auctions/{auction_id}/responses")
async def respond_to_auction(control: Control, auction_id: int, given: HouseResponse) -> AuctionState:
    """The house takes the other side. In a PIM, its response replaces its last."""
    exchange = control.venue.engine.exchange
    auction = find_auction(exchange.common, auction_id)

    def build(ids: Iterator[str]) -> Command:
        terms = house_terms(ids, auction.series, -auction.side, given.size, given.price, given.capacity)
        part = AuctionTerms(auction.mechanism, "response", auction.id)
        return NewOrder(exchange.series[auction.series].underlying, replace(terms, auction=part))

    await house_orders.enter(control, build)
    return describe(auction)
