"""Trades, from the store."""

from itertools import islice
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, Field

from mrxsim.control.context import Control
from mrxsim.control.shapes import Explanation, NextNumber, NumberedPaging, PriceText, TimeText, time_text
from mrxsim.exchange import events
from mrxsim.exchange.commands import Capacity
from mrxsim.exchange.prices import BUY, dollars
from mrxsim.store.reader import StoreReader

router = APIRouter(tags=["trades"])


class Party(BaseModel):
    firm: str
    session: str | None = Field(description="Its CompID; null for the house")
    badge: str | None
    capacity: Capacity
    order_id: str = Field(description="OrderID(37)")
    client_id: str = Field(description="ClOrdID(11), or a quote's QuoteID(117)")
    is_quote: bool
    liquidity: events.Liquidity


class Trade(BaseModel):
    id: int
    time: TimeText
    series: str
    price: PriceText
    size: int
    incoming_side: Literal["buy", "sell"]
    buy: Party
    sell: Party
    allocation: Explanation = Field(description="The step that gave the resting side these contracts")


class TradePage(BaseModel):
    trades: list[Trade]
    next: NextNumber


@router.get("/trades", response_model=TradePage)
async def list_trades(control: Control, query: Annotated[NumberedPaging, Query()]) -> Response:
    """Oldest first."""

    def page(reader: StoreReader) -> TradePage:
        found = [record.trade for record in islice(reader.trades(query.after), query.limit + 1)]
        rows = [_describe(trade) for trade in found[: query.limit]]
        return TradePage(trades=rows, next=rows[-1].id if len(found) > len(rows) else None)

    return await control.read(page)


def _describe(trade: events.Trade) -> Trade:
    return Trade(
        id=trade.id,
        time=time_text(trade.time),
        series=trade.series,
        price=dollars(trade.price),
        size=trade.size,
        incoming_side="buy" if trade.incoming_side == BUY else "sell",
        buy=_party(trade.buy),
        sell=_party(trade.sell),
        allocation=Explanation.of(trade.why),
    )


def _party(fill: events.Fill) -> Party:
    terms = fill.terms
    return Party(
        firm=terms.firm,
        session=terms.session or None,
        badge=terms.badge or None,
        capacity=terms.capacity,
        order_id=str(fill.order_id),
        client_id=terms.client_id,
        is_quote=terms.is_quote,
        liquidity=fill.liquidity,
    )
