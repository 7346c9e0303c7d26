"""Starting again."""

from typing import Literal

from fastapi import APIRouter
from pydantic import BaseModel

from mrxsim.control.context import Control

router = APIRouter(tags=["venue"])


class ResetDone(BaseModel):
    status: Literal["ok"]


@router.post("/reset")
async def reset(control: Control) -> ResetDone:
    """Back to the configured start: sessions dropped, books empty, sequence numbers 1, clock at its start."""
    await control.reset()
    return ResetDone(status="ok")
