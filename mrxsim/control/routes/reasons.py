"""The table of reasons."""

from fastapi import APIRouter
from pydantic import BaseModel, Field

from mrxsim.control.shapes import Reason
from mrxsim.exchange.reasons import REASONS

router = APIRouter(tags=["reasons"])


class ListedReason(Reason):
    text: str | None = Field(description="Text(58) on the wire, where the reason fixes it")


class ReasonList(BaseModel):
    reasons: list[ListedReason]


@router.get("/reasons")
async def list_reasons() -> ReasonList:
    """Every reason that the venue gives for a refusal, a cancel or an allocation."""
    return ReasonList(
        reasons=[
            ListedReason(code=r.code, title=r.title, rule=r.rule, standing=r.standing, text=r.text or None)
            for r in REASONS.values()
        ]
    )
