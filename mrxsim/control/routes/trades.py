"""Trades as they now stand, from the store."""

from collections.abc import Iterator
from datetime import datetime
from itertools import islice
from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Query, Response
from pydantic import BaseModel, BeforeValidator, Field

from mrxsim.control.context import Control
from mrxsim.control.errors import quoted, some
from mrxsim.control.routes.series import find_series
from mrxsim.control.shapes import Explanation, NextNumber, NumberedPaging, PriceText, TimeText, time_text
from mrxsim.exchange import events
from mrxsim.exchange.commands import Capacity
from mrxsim.exchange.prices import BUY, SELL, Side, dollars
from mrxsim.exchange.review.ledger import Record, fill_id
from mrxsim.exchange.times import NEVER, to_ns
from mrxsim.fix.message import readable
from mrxsim.store.reader import StoreReader

router = APIRouter(tags=["trades"])

Status = Literal["active", "adjusted", "nullified"]


class Fill(BaseModel):
    exec_id: str = Field(description="ExecID(17)")
    size: int
    capacity: Capacity
    account: str | None = Field(description="Account(1)")
    text: str | None = Field(description="Text(58)")
    give_up: str | None = Field(description="ExecBroker(76)")
    cmta: str | None = Field(description="ClearingFirm(439)")
    sub_account: str | None = Field(description="ClearingAccount(440)")


class Party(BaseModel):
    firm: str
    session: str | None = Field(description="Its CompID; null for the house")
    badge: str | None
    capacity: Capacity
    order_id: str = Field(description="OrderID(37)")
    client_id: str = Field(description="ClOrdID(11), or a quote's QuoteID(117)")
    is_quote: bool
    liquidity: events.Liquidity
    original_exec_id: str = Field(description="The ExecID(17) of the fill as it was first reported")
    fills: list[Fill] = Field(description="What it now holds: none after a bust, several after an allocation")


class Change(BaseModel):
    time: TimeText
    action: Literal["stands", "adjusted", "nullified", "allocated"]
    price: PriceText = Field(description="After this step")
    theoretical_price: PriceText | None
    reason: Explanation


class Trade(BaseModel):
    id: int
    time: TimeText
    series: str = Field(description="For a stock leg, the underlying's symbol")
    execution: int | None = Field(description="For a leg of a complex execution, the id of its first trade")
    status: Status
    price: PriceText = Field(description="After any adjustment")
    original_price: PriceText
    size: int
    incoming_side: Literal["buy", "sell"]
    buy: Party
    sell: Party
    allocation: Explanation = Field(description="The step that gave the resting side these contracts")
    history: list[Change] = Field(description="Its reviews and changes, oldest first")


class TradePage(BaseModel):
    trades: list[Trade]
    next: NextNumber


def _moment(text: str) -> datetime:
    """Pydantic alone would read 20270104 as seconds since 1970."""
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a time such as 2027-01-04T10:00:00") from None


Moment = Annotated[datetime, BeforeValidator(_moment)]


class TradeQuery(NumberedPaging):
    firm: str | None = Field(default=None, description="On either side")
    series: str | None = None
    status: Status | None = None
    since: Moment | None = Field(default=None, description="Made at or after; New York time by default")
    until: Moment | None = Field(default=None, description="Made before")


@router.get("/trades", response_model=TradePage)
async def list_trades(control: Control, query: Annotated[TradeQuery, Query()]) -> Response:
    """Oldest first."""
    exchange = control.venue.engine.exchange
    firms = exchange.members.by_firm
    if query.firm is not None and query.firm not in firms:
        raise HTTPException(404, f"firm {quoted(query.firm)} is not configured; try {some(firms)}")
    if query.series is not None and query.series not in exchange.markets:  # stock has the bare symbol
        find_series(exchange, query.series)

    def page(reader: StoreReader) -> TradePage:
        found = list(islice(_matching(reader, query), query.limit + 1))
        rows = [describe(record) for record in found[: query.limit]]
        return TradePage(trades=rows, next=rows[-1].id if len(found) > len(rows) else None)

    return await control.read(page)


@router.get("/trades/{trade_id}", response_model=Trade)
async def get_trade(control: Control, trade_id: int) -> Response:
    """One trade, with its history."""
    return await control.read(lambda reader: describe(known(reader.trade(trade_id), trade_id)))


def known(record: Record | None, trade_id: int) -> Record:
    if record is None:
        raise HTTPException(
            404, f"there is no trade {quoted(str(trade_id))} since the start or the last reset"
        )
    return record


def _matching(reader: StoreReader, query: TradeQuery) -> Iterator[Record]:
    since = 0 if query.since is None else max(0, min(to_ns(query.since), NEVER))
    until = NEVER if query.until is None else to_ns(query.until)
    for record in reader.trades(query.after, since, (query.series or query.firm or "").encode()):
        trade = record.trade
        if trade.time >= until:
            return
        if (
            trade.time >= since
            and query.firm in (None, trade.buy.terms.firm, trade.sell.terms.firm)
            and query.series in (None, trade.series)
            and query.status in (None, record.standing.status)
        ):
            yield record


def describe(record: Record) -> Trade:
    trade, standing = record.trade, record.standing
    return Trade(
        id=trade.id,
        time=time_text(trade.time),
        series=trade.series,
        execution=trade.execution or None,
        status=standing.status,
        price=dollars(standing.price),
        original_price=dollars(trade.price),
        size=trade.size,
        incoming_side="buy" if trade.incoming_side == BUY else "sell",
        buy=_party(record, BUY),
        sell=_party(record, SELL),
        allocation=Explanation.of(trade.why),
        history=[_change(step) for step in standing.history],
    )


def _party(record: Record, side: Side) -> Party:
    party = record.trade.party(side)
    terms = party.terms
    return Party(
        firm=terms.firm,
        session=terms.session or None,
        badge=terms.badge or None,
        capacity=terms.capacity,
        order_id=str(party.order_id),
        client_id=_text(terms.client_id),
        is_quote=terms.is_quote,
        liquidity=party.liquidity,
        original_exec_id=fill_id(record.trade.id, side),
        fills=[_fill(execution) for execution in record.standing.executions(side)],
    )


def _fill(execution: events.Execution) -> Fill:
    terms = execution.terms
    return Fill(
        exec_id=execution.exec_id,
        size=execution.size,
        capacity=terms.capacity,
        account=_text(terms.account) or None,
        text=_text(terms.text) or None,
        give_up=terms.give_up or None,
        cmta=terms.cmta or None,
        sub_account=_text(terms.sub_account) or None,
    )


def _change(step: events.Amendment) -> Change:
    return Change(
        time=time_text(step.time),
        action=step.action,
        price=dollars(step.price),
        theoretical_price=None if step.theoretical_price is None else dollars(step.theoretical_price),
        reason=Explanation.of(step.why),
    )


def _text(value: str) -> str:
    return readable(value.encode("latin-1"))
