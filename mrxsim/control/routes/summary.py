"""The venue at a glance, cheap enough to poll."""

from fastapi import APIRouter
from pydantic import BaseModel, Field

from mrxsim.control.context import Control
from mrxsim.control.routes.clock import Clock, clock
from mrxsim.control.shapes import TimeText, time_text

router = APIRouter(tags=["venue"])


class Summary(BaseModel):
    started: TimeText = Field(description="The last start or reset, on the wall clock")
    clock: Clock
    faults: list[str] = Field(description="What has failed inside the venue since then")
    sessions: int
    sessions_connected: int
    last_trade_id: int
    last_auction_id: int
    running_auctions: int


@router.get("/summary")
async def summary(control: Control) -> Summary:
    """The clock and a few counts. A new `started` tells a poller that ids may have begun again."""
    venue = control.venue
    common = venue.engine.exchange.common
    return Summary(
        started=time_text(venue.started),
        clock=await clock(control),
        faults=list(venue.pipeline.faults),
        sessions=len(venue.engine.ports),
        sessions_connected=len(venue.gateway.by_comp_id),
        last_trade_id=common.last_trade_id,
        last_auction_id=common.last_auction_id,
        running_auctions=len(common.auctions),
    )
