"""Reviews, busts and adjustments of trades."""

from collections import Counter
from typing import Literal

from fastapi import APIRouter, HTTPException
from pydantic import BaseModel, Field, field_validator

from mrxsim import limits
from mrxsim.config.values import Model, Price, Whole
from mrxsim.control.context import Context, Control
from mrxsim.control.routes.trades import known
from mrxsim.control.shapes import PriceText
from mrxsim.exchange.commands import Agree, Review
from mrxsim.exchange.events import Amended, Amendment, Event
from mrxsim.exchange.prices import BUY, SELL, dollars
from mrxsim.exchange.reasons import explain
from mrxsim.server.pipeline import VenueFault

router = APIRouter(tags=["trades"])


class Claim(Model):
    kind: Literal["obvious", "catastrophic"]
    side: Literal["buy", "sell"] = Field(description="The side that is said to have erred")
    theoretical_price: Price | None = Field(default=None, description="If given, it is always used")


class Claims(Claim):
    trades: list[Whole] = Field(
        min_length=1, max_length=limits.REVIEWED_TRADES, description="Ids, of one underlying"
    )

    @field_validator("trades")
    @classmethod
    def _each_once(cls, ids: list[int]) -> list[int]:
        trade_id, times = Counter(ids).most_common(1)[0]
        if times > 1:
            raise ValueError(f"trade {trade_id} is named {times} times")
        return ids


class Adjustment(Model):
    price: Price

    @field_validator("price")
    @classmethod
    def _above_zero(cls, price: int) -> int:
        if not price:
            raise ValueError("it must be above 0; to nullify the trade, bust it")
        return price


class Ruling(BaseModel):
    trade_id: int
    outcome: Literal["adjusted", "nullified", "stands"]
    price: PriceText | None = Field(description="The trade's price now; null if it was nullified")
    theoretical_price: PriceText | None = Field(description="Null if the outcome needed none")
    reason: str = Field(description="The rule and the arithmetic, for a person")


class Rulings(BaseModel):
    rulings: list[Ruling]


@router.post("/trades/review")
async def review_trades(control: Control, body: Claims) -> Rulings:
    """Review several trades together. If one cannot be reviewed, none is."""
    return Rulings(rulings=await _review(control, body.trades, body))


@router.post("/trades/{trade_id}/review")
async def review_trade(control: Control, trade_id: int, body: Claim) -> Ruling:
    """Rule on an error. 409, with the case, if the exchange must set the Theoretical Price."""
    return (await _review(control, [trade_id], body))[0]


@router.post("/trades/{trade_id}/bust")
async def bust_trade(control: Control, trade_id: int) -> Ruling:
    """Nullify a trade by agreement."""
    happened = await control.call(Agree(_underlying(control, [trade_id]), trade_id, None))
    return _rulings(happened, [trade_id])[0]


@router.post("/trades/{trade_id}/adjust")
async def adjust_trade(control: Control, trade_id: int, body: Adjustment) -> Ruling:
    """Change a trade's price by agreement."""
    happened = await control.call(Agree(_underlying(control, [trade_id]), trade_id, body.price))
    return _rulings(happened, [trade_id])[0]


async def _review(control: Context, ids: list[int], claim: Claim) -> list[Ruling]:
    side = BUY if claim.side == "buy" else SELL
    request = Review(_underlying(control, ids), tuple(ids), claim.kind, side, claim.theoretical_price)
    return _rulings(await control.call(request), ids)


def _underlying(control: Context, ids: list[int]) -> str:
    if control.venue.pipeline.stopped:  # its store may be closed
        raise VenueFault("the venue is stopping or being reset")
    exchange = control.venue.engine.exchange
    found: dict[str, int] = {}
    for trade_id in ids:
        series = known(exchange.common.ledger.find(trade_id), trade_id).trade.series
        # A stock trade's series is the bare symbol.
        found.setdefault(
            exchange.series[series].underlying if series in exchange.series else series, trade_id
        )
        if len(found) > 1:
            both = " and ".join(f"trade {first} is in {symbol}" for symbol, first in found.items())
            raise HTTPException(422, f"trades: {both}; review one underlying at a time")
    return next(iter(found))


def _rulings(happened: list[Event], ids: list[int]) -> list[Ruling]:
    """From each trade's last change, since a leg falls with another leg whatever its own ruling."""
    steps = {event.trade.id: event.standing.history[-1] for event in happened if isinstance(event, Amended)}
    return [_ruling(trade_id, steps[trade_id]) for trade_id in ids]


def _ruling(trade_id: int, step: Amendment) -> Ruling:
    assert step.action != "allocated"
    return Ruling(
        trade_id=trade_id,
        outcome=step.action,
        price=None if step.action == "nullified" else dollars(step.price),
        theoretical_price=None if step.theoretical_price is None else dollars(step.theoretical_price),
        reason=explain(step.why),
    )
