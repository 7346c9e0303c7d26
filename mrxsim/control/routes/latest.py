"""Messages and trades, newest first. A call looks only so far back, so a search never holds up the venue."""

from collections.abc import Callable, Iterator
from time import monotonic
from typing import Annotated, TypeVar

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, ConfigDict, Field

from mrxsim import limits
from mrxsim.control import message_log
from mrxsim.control.context import Control
from mrxsim.control.log_search import Search
from mrxsim.control.routes import trades
from mrxsim.control.routes.series import find_series
from mrxsim.control.routes.sessions import find_port
from mrxsim.exchange.review.ledger import Record
from mrxsim.store.reader import StoreReader

router = APIRouter()

Row = TypeVar("Row")


class Window(BaseModel):
    model_config = ConfigDict(extra="forbid")

    limit: int = Field(default=100, ge=1, le=limits.PAGE_USUAL_ROWS, description="The most rows to return")
    before: int | None = Field(default=None, ge=1, description="Only ids below this one")
    after: int = Field(default=0, ge=0, description="Only ids above this one")

    def top(self, last_id: int) -> int:
        return last_id if self.before is None else min(last_id, self.before - 1)


class MessageWindow(Window):
    search: str = Field(
        default="",
        max_length=limits.SEARCH_CHARS,
        description="Words that must all match: a whole field such as 150=8, or text in any case",
    )
    heartbeats: bool = Field(default=True, description="False leaves out routine Heartbeats and TestRequests")


class TradeWindow(Window):
    series: str | None = None


class Latest(BaseModel):
    last_id: int = Field(description="The newest id that there is. Poll with it as `after`")
    next: int | None = Field(description="The `before` for the next page, even if this one is empty")


class LatestMessages(Latest):
    messages: list[message_log.LoggedMessage]


class LatestTrades(Latest):
    trades: list[trades.Trade]
    revision: int = Field(description="Changes whenever any trade is reviewed or changed")


@router.get("/sessions/{comp_id}/messages/latest", response_model=LatestMessages, tags=["sessions"])
async def latest_messages(
    control: Control, comp_id: str, query: Annotated[MessageWindow, Query()]
) -> Response:
    """The decoded log, newest first, with a search. Follow `next` until it is null."""
    number = find_port(control.venue, comp_id).session.number
    search = Search(query.search, query.heartbeats)

    def page(reader: StoreReader) -> LatestMessages:
        last_id = reader.last_entry(number)
        entries = reader.entries_back(number, query.top(last_id))
        found, before = _gather(entries, query, search.matches, lambda entry: len(entry[4]))
        rows = [message_log.decode(*one) for one in found]
        return LatestMessages(messages=rows, last_id=last_id, next=before)

    return await control.read(page)


@router.get("/trades/latest", response_model=LatestTrades, tags=["trades"])
async def latest_trades(control: Control, query: Annotated[TradeWindow, Query()]) -> Response:
    """Newest first. Follow `next` until it is null."""
    exchange = control.venue.engine.exchange
    if query.series is not None and query.series not in exchange.markets:  # stock has the bare symbol
        find_series(exchange, query.series)

    def is_wanted(record: Record | None) -> bool:
        return record is not None and query.series in (None, record.trade.series)

    def page(reader: StoreReader) -> LatestTrades:
        last_id, revision = reader.trade_counts()
        records = reader.trades_back(query.top(last_id), (query.series or "").encode())
        found, before = _gather(records, query, is_wanted, lambda _: 0)
        rows = [trades.describe(record) for _, record in found if record is not None]
        return LatestTrades(trades=rows, last_id=last_id, next=before, revision=revision)

    return await control.read(page)


def _gather(
    rows: Iterator[tuple[int, Row]],
    query: Window,
    is_wanted: Callable[[Row], bool],
    size: Callable[[Row], int],
) -> tuple[list[tuple[int, Row]], int | None]:
    """The wanted rows, and the id at which the look ended if there are more."""
    found: list[tuple[int, Row]] = []
    total, deadline = 0, monotonic() + limits.SEARCH_S
    for number, row in rows:
        if number <= query.after:
            break
        if is_wanted(row):
            found.append((number, row))
            total += size(row)
        is_full = len(found) == query.limit or total >= limits.PAGE_FIX_BYTES
        if number > query.after + 1 and (is_full or monotonic() >= deadline):
            return found, number
    return found, None
