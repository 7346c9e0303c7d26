"""Firms, and the protections that hold them back."""

from collections import defaultdict
from typing import Literal

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field

from mrxsim.control.context import Control
from mrxsim.control.errors import quoted, some
from mrxsim.control.shapes import Explanation
from mrxsim.exchange.commands import Reenable
from mrxsim.exchange.exchange import Exchange
from mrxsim.exchange.risk.members import Member

router = APIRouter(tags=["firms"])


class Block(BaseModel):
    """It stands until the firm is re-enabled."""

    refuses: Literal["orders", "quotes"]
    sessions: list[str] | None = Field(description="The sessions that it covers; null for the whole firm")
    reason: Explanation


class Purge(BaseModel):
    """It stands until the badge sends the re-entry indicator in that underlying."""

    badge: str
    underlying: str
    reason: Explanation


class Firm(BaseModel):
    id: str
    badges: list[str]
    blocks: list[Block]
    purges: list[Purge]


class FirmList(BaseModel):
    firms: list[Firm]


@router.get("/firms")
async def list_firms(control: Control) -> FirmList:
    """Every configured firm, with what blocks it and which of its badges are purged."""
    engine = control.venue.engine
    return FirmList(firms=_describe(engine.exchange, [firm.id for firm in engine.config.firms]))


@router.post("/firms/{firm_id}/reenable")
async def reenable_firm(control: Control, firm_id: str) -> Firm:
    """Lift the firm's kill switch and market-wide blocks. A purged badge still has to re-enter."""
    engine = control.venue.engine
    known = [firm.id for firm in engine.config.firms]
    if firm_id not in known:
        raise HTTPException(404, f"firm {quoted(firm_id)} is not configured; try {some(known)}")
    await control.call(Reenable("", firm_id))
    return _describe(engine.exchange, [firm_id])[0]


def _describe(exchange: Exchange, firms: list[str]) -> list[Firm]:
    purges: dict[str, list[Purge]] = defaultdict(list)
    for symbol, market in exchange.markets.items():
        for badge, thresholds in market.floor.thresholds.items():
            if thresholds.purge is not None:
                purge = Purge(badge=badge, underlying=symbol, reason=Explanation.of(thresholds.purge))
                purges[thresholds.badge.firm].append(purge)
    return [
        Firm(id=m.firm, badges=[badge.id for badge in m.badges], blocks=_blocks(m), purges=purges[m.firm])
        for m in (exchange.members.by_firm[firm] for firm in firms)
    ]


def _blocks(member: Member) -> list[Block]:
    blocks = []
    if member.killed is not None:
        blocks.append(Block(refuses="orders", sessions=None, reason=Explanation.of(member.killed)))
    for program in dict.fromkeys(member.programs.values()):
        if program.block is not None:
            reason = Explanation.of(program.block)
            blocks.append(Block(refuses="orders", sessions=list(program.sessions), reason=reason))
    if member.quote_block is not None:
        blocks.append(Block(refuses="quotes", sessions=None, reason=Explanation.of(member.quote_block)))
    return blocks
