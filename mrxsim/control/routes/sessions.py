"""FIX sessions and their message logs."""

from typing import Annotated

from fastapi import APIRouter, HTTPException, Query, Response
from pydantic import BaseModel, Field

from mrxsim import limits
from mrxsim.control.context import Control
from mrxsim.control.errors import quoted, some
from mrxsim.control.message_log import MessagePage, read_page
from mrxsim.control.shapes import Explanation, NumberedPaging, TimeText, time_text
from mrxsim.dialect.messages import Role
from mrxsim.dialect.port import Port
from mrxsim.fix.session import State
from mrxsim.server.refusals import Refused
from mrxsim.server.venue import Venue

router = APIRouter(tags=["sessions"])


class Refusal(BaseModel):
    time: TimeText = Field(description="On the wall clock")
    peer: str | None = Field(description="The address of a connection that was refused before logon")
    reason: Explanation


class Session(BaseModel):
    comp_id: str
    firm: str
    role: Role
    state: State
    peer: str | None = Field(description="The client's address, while it is connected")
    next_in: int = Field(description="The MsgSeqNum(34) that the venue expects next")
    next_out: int = Field(description="The MsgSeqNum(34) that the venue sends next")
    last_message_id: int = Field(description="The id of the last entry in its message log, or 0")
    last_refusal: Refusal | None


class SessionList(BaseModel):
    sessions: list[Session]
    refused_connections: list[Refusal] = Field(
        description=f"The last {limits.REMEMBERED_REFUSED_CONNECTIONS} refused before logon, oldest first"
    )


@router.get("/sessions")
async def list_sessions(control: Control) -> SessionList:
    """Every configured session, and the connections that never got one."""
    venue = control.venue
    return SessionList(
        sessions=[_describe(venue, port) for port in venue.engine.ports.values()],
        refused_connections=[_refusal(refused) for refused in venue.pipeline.refusals.connections],
    )


@router.get("/sessions/{comp_id}/messages", response_model=MessagePage)
async def list_messages(
    control: Control, comp_id: str, query: Annotated[NumberedPaging, Query()]
) -> Response:
    """The decoded log, oldest first. A page of large messages ends before `limit`, so follow `next`."""
    number = find_port(control.venue, comp_id).session.number
    return await control.read(lambda reader: read_page(reader, number, query.after, query.limit))


def find_port(venue: Venue, comp_id: str) -> Port:
    ports = venue.engine.ports
    if comp_id not in ports:
        raise HTTPException(404, f"session {quoted(comp_id)} is not configured; try {some(ports)}")
    return ports[comp_id]


def _describe(venue: Venue, port: Port) -> Session:
    connection = venue.gateway.by_comp_id.get(port.comp_id)
    refused = venue.pipeline.refusals.last.get(port.comp_id)
    return Session(
        comp_id=port.comp_id,
        firm=port.options.firm,
        role=port.options.role,
        state=port.session.state,
        peer=None if connection is None else connection.peer,
        next_in=port.session.next_in,
        next_out=port.session.next_out,
        last_message_id=port.session.stored_entries,
        last_refusal=None if refused is None else _refusal(refused),
    )


def _refusal(refused: Refused) -> Refusal:
    return Refusal(
        time=time_text(refused.time), peer=refused.peer or None, reason=Explanation.of(refused.why)
    )
