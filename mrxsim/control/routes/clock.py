"""The venue's clock."""

from datetime import datetime
from typing import Final, Literal

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field

from mrxsim import limits
from mrxsim.config.values import Model, Whole
from mrxsim.control.context import Control
from mrxsim.control.shapes import TimeText, time_text
from mrxsim.exchange.times import MILLISECOND, to_ns
from mrxsim.server.pipeline import VenueFault

router = APIRouter(tags=["clock"])

_END: Final = to_ns(datetime(limits.CLOCK_LAST_YEAR + 1, 1, 1))


class Clock(BaseModel):
    mode: Literal["real", "manual"]
    now: TimeText


class Advance(Model):
    ms: Whole = Field(ge=0, le=limits.CLOCK_ADVANCE_MS, examples=[100])


@router.get("/clock")
async def clock(control: Control) -> Clock:
    """The time that drives exchange timers and TransactTime(60)."""
    venue = control.venue
    return Clock(mode=venue.config.clock.mode, now=time_text(venue.engine.clock.now()))


@router.post("/clock/advance")
async def advance_clock(control: Control, step: Advance) -> Clock:
    """Move the manual clock, firing in order each timer due by the new time. 409 on the real clock."""
    venue = control.venue
    if not venue.engine.clock.manual:
        raise HTTPException(409, 'the clock is real; to move it, set mode = "manual" under [clock]')
    async with control.moving_clock:
        if venue.engine.clock.now() + step.ms * MILLISECOND >= _END:
            raise HTTPException(422, f"ms: the clock cannot pass the end of {limits.CLOCK_LAST_YEAR}")
        await venue.advance(step.ms * MILLISECOND)
    if any(task.failed for task in venue.pipeline.tasks.values()):
        raise VenueFault(f"the clock moved, but not every timer fired: {'; '.join(venue.pipeline.faults)}")
    return await clock(control)
