"""Faults injected into a FIX session."""

from fastapi import APIRouter, HTTPException
from msgspec.structs import asdict
from pydantic import BaseModel, Field

from mrxsim.config.values import Model, Whole
from mrxsim.control.context import Control
from mrxsim.control.routes.sessions import find_port
from mrxsim.server import faults

router = APIRouter(tags=["faults"])


class Fault(Model):
    kind: faults.Kind
    count: Whole | None = Field(
        default=None, description="Of messages, numbers or orders. In an answer, how many are left"
    )
    ms: Whole | None = Field(default=None, description="For delay and silence, on the wall clock")
    jitter_ms: Whole | None = Field(default=None, description="For delay: the most that is added to `ms`")
    seed: Whole | None = Field(default=None, description="For delay's jitter")
    text: str | None = Field(default=None, description="For logout: its Text(58)")

    model_config = Model.model_config | {"json_schema_extra": {"examples": [{"kind": "garble"}]}}


class ArmedFaults(BaseModel):
    faults: list[Fault]


@router.get("/sessions/{comp_id}/faults")
async def list_faults(control: Control, comp_id: str) -> ArmedFaults:
    """The faults that are armed."""
    find_port(control.venue, comp_id)
    return ArmedFaults(faults=[Fault(**asdict(fault)) for fault in faults.armed(control.venue, comp_id)])


@router.post("/sessions/{comp_id}/faults")
async def inject_fault(control: Control, comp_id: str, given: Fault) -> ArmedFaults:
    """Act now, or arm a fault in place of any of its kind. 409 if it needs a client and has none."""
    find_port(control.venue, comp_id)
    try:
        await faults.inject(control.venue, comp_id, faults.Fault(**given.model_dump()))
    except faults.BadFault as error:
        raise HTTPException(422, str(error)) from None
    except faults.NotLoggedOn as error:
        raise HTTPException(409, str(error)) from None
    return await list_faults(control, comp_id)


@router.delete("/sessions/{comp_id}/faults")
async def clear_faults(control: Control, comp_id: str) -> ArmedFaults:
    """Disarm them all, and send what they hold back."""
    find_port(control.venue, comp_id)
    await faults.clear(control.venue, comp_id)
    return await list_faults(control, comp_id)
