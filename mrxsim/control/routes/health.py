"""The health check."""

from typing import Literal

from fastapi import APIRouter
from pydantic import BaseModel

from mrxsim import __version__
from mrxsim.control.context import Control
from mrxsim.control.errors import Problem
from mrxsim.server.pipeline import VenueFault

router = APIRouter(tags=["venue"])


class Health(BaseModel):
    status: Literal["ok"]
    version: str


@router.get("/healthz", responses={503: {"model": Problem, "description": "Not healthy"}})
async def health(control: Control) -> Health:
    """200 while FIX logons are accepted and nothing has failed. It never needs the token."""
    venue = control.venue
    if venue.pipeline.faults:
        raise VenueFault("; ".join(venue.pipeline.faults))
    if not venue.gateway.accepting:
        raise VenueFault("the venue is stopping or being reset")
    return Health(status="ok", version=__version__)
