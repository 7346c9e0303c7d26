"""Running and recent auctions and crosses."""

from itertools import chain
from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Query
from pydantic import BaseModel, Field

from mrxsim import limits
from mrxsim.control.context import Control
from mrxsim.control.house_orders import SideName
from mrxsim.control.legs import StrategyLeg, normal_legs
from mrxsim.control.shapes import Explanation, NextNumber, NumberedPaging, PriceText, TimeText, time_text
from mrxsim.exchange.auctions.auction import Auction, Award
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.commands import Capacity, HiddenTerm, Mechanism
from mrxsim.exchange.complex.auctions import is_legs
from mrxsim.exchange.floor import Common
from mrxsim.exchange.prices import BUY, dollars

router = APIRouter(tags=["auctions"])

State = Literal["running", "ended"]


class AuctionOrder(BaseModel):
    firm: str
    session: str | None = Field(description="Its CompID; null for the house")
    badge: str | None
    capacity: Capacity
    order_id: str = Field(description="OrderID(37)")
    client_id: str = Field(description="Its latest ClOrdID(11)")
    side: SideName
    price: PriceText | None = Field(description="Null for an exposed market order")
    size: int
    filled: int
    open: int = Field(description="Zero once it is filled, pulled or cancelled")


class AllocationStep(BaseModel):
    role: Literal["contra", "response", "order", "quote", "legs"] = Field(
        description="An order or a quote was on the book; `legs` stands for a strategy's legs' books"
    )
    firm: str | None = Field(description="Null for the legs")
    session: str | None
    badge: str | None
    price: PriceText
    size: int
    order_id: str | None = Field(description="OrderID(37); null for a quote, and for the legs")
    reason: Explanation


class AuctionState(BaseModel):
    id: int = Field(description="AuctionID(9370)")
    mechanism: Mechanism
    series: str = Field(description="Or the strategy's id; then sides and prices are the strategy's")
    legs: list[StrategyLeg] = Field(description="Empty unless it is a complex auction")
    state: State
    started: TimeText
    ends: TimeText = Field(description="When its timer is due, or when it ended")
    hidden: list[HiddenTerm] = Field(description="What a Block Order's notice leaves out")
    auto_match: bool
    auto_match_price: PriceText | None
    contra_percent: int | None = Field(description="Null unless it is a PIM or a facilitation")
    agency: AuctionOrder
    contra: AuctionOrder | None
    responses: list[AuctionOrder] = Field(description="In the order they came, with those that were pulled")
    outcome: Explanation | None = Field(description="Null while it runs")
    allocation: list[AllocationStep] = Field(description="One step for each trade, in order")


class AuctionPage(BaseModel):
    auctions: list[AuctionState]
    next: NextNumber


class AuctionQuery(NumberedPaging):
    state: State | None = None


@router.get("/auctions")
async def list_auctions(control: Control, query: Annotated[AuctionQuery, Query()]) -> AuctionPage:
    """Those that run, and the latest that have ended, oldest first. Crosses are among them."""
    common = control.venue.engine.exchange.common
    found = chain(
        () if query.state == "ended" else common.auctions.values(),
        () if query.state == "running" else common.past_auctions,
    )
    rows: list[AuctionState] = []
    parts = 0
    for auction in sorted((one for one in found if one.id > query.after), key=lambda one: one.id):
        if len(rows) == query.limit or parts >= limits.PAGE_AUCTION_PARTS:
            return AuctionPage(auctions=rows, next=rows[-1].id)
        rows.append(describe(auction))
        parts += len(rows[-1].responses) + len(rows[-1].allocation)
    return AuctionPage(auctions=rows, next=None)


@router.get("/auctions/{auction_id}")
async def get_auction(control: Control, auction_id: int) -> AuctionState:
    """One auction, with its responses and, once it has ended, each step of its allocation."""
    return describe(find_auction(control.venue.engine.exchange.common, auction_id))


def find_auction(common: Common, auction_id: int) -> Auction:
    past = (auction for auction in reversed(common.past_auctions) if auction.id == auction_id)
    found = common.auctions.get(auction_id) or next(past, None)
    if found is not None:
        return found
    if 0 < auction_id <= common.last_auction_id:
        raise HTTPException(
            404, f"auction {auction_id} has ended, and only the last {limits.PAST_AUCTIONS} are kept"
        )
    raise HTTPException(404, f"there is no such auction; there have been {common.last_auction_id}")


def describe(auction: Auction) -> AuctionState:
    terms, outcome, complex_terms = auction.terms, auction.outcome, auction.agency.terms.complex
    return AuctionState(
        id=auction.id,
        mechanism=auction.mechanism,
        series=auction.series,
        legs=[] if complex_terms is None else normal_legs(complex_terms.legs),
        state="running" if outcome is None else "ended",
        started=time_text(auction.started),
        ends=time_text(auction.ends),
        hidden=list(terms.hidden),
        auto_match=terms.auto_match,
        auto_match_price=None if terms.auto_match_price is None else dollars(terms.auto_match_price),
        contra_percent=terms.contra_percent if auction.mechanism in ("pim", "facilitation") else None,
        agency=_order(auction.agency),
        contra=None if auction.contra is None else _order(auction.contra),
        responses=[_order(response) for response in auction.responses],
        outcome=None if outcome is None else Explanation.of(outcome.why),
        allocation=[] if outcome is None else [_step(auction, award) for award in outcome.awards],
    )


def _order(order: Order) -> AuctionOrder:
    terms = order.terms
    return AuctionOrder(
        firm=terms.firm,
        session=terms.session or None,
        badge=terms.badge or None,
        capacity=terms.capacity,
        order_id=str(order.id),
        client_id=terms.client_id,
        side="buy" if order.side == BUY else "sell",
        price=None if terms.price is None else dollars(terms.price),
        size=terms.size,
        filled=order.filled,
        open=order.remaining,
    )


def _step(auction: Auction, award: Award) -> AllocationStep:
    terms = award.order.terms
    resting: Literal["order", "quote", "legs"] = "quote" if terms.is_quote else "order"
    if is_legs(award.order):
        resting = "legs"
    return AllocationStep(
        role="contra" if award.order is auction.contra else "response" if terms.auction else resting,
        firm=terms.firm or None,
        session=terms.session or None,
        badge=terms.badge or None,
        price=dollars(award.price),
        size=award.size,
        order_id=str(award.order.id) if resting == "order" else None,  # a quote's id changes as it is updated
        reason=Explanation.of(award.why),
    )
