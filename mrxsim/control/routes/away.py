"""Other exchanges' quotes."""

from typing import Final

from fastapi import APIRouter, HTTPException
from pydantic import Field, field_validator

from mrxsim import limits
from mrxsim.config.values import Flag, Model, Price, Whole
from mrxsim.control.context import Control
from mrxsim.control.errors import quoted
from mrxsim.control.routes.series import SeriesState, find_series, get_series
from mrxsim.dialect.fields import FIELDS
from mrxsim.exchange.book.order_types import MAX_SIZE, check_price
from mrxsim.exchange.commands import AwayQuote, SetAway
from mrxsim.exchange.prices import INCREMENTS, Increments

router = APIRouter(tags=["series"])

_MRX: Final = "J"
_EXCHANGES: Final = [code for code in FIELDS[30].values if code != _MRX]


class GivenQuote(Model):
    """Leave out the price and size of a side that the exchange does not quote."""

    exchange: str = Field(description="Its LastMkt(30) code", examples=["C"])
    bid: Price | None = None
    bid_size: Whole = Field(default=0, ge=0, le=MAX_SIZE, examples=[10])
    ask: Price | None = Field(default=None, examples=["1.10"])
    ask_size: Whole = Field(default=0, ge=0, le=MAX_SIZE, examples=[10])
    firm: Flag = True

    @field_validator("exchange")
    @classmethod
    def _another_exchange(cls, code: str) -> str:
        if code not in _EXCHANGES:
            problem = "is MRX itself" if code == _MRX else "is not a LastMkt(30) code"
            raise ValueError(f"{quoted(code)} {problem}; use one of {' '.join(_EXCHANGES)}")
        return code


class AwayMarkets(Model):
    quotes: list[GivenQuote] = Field(max_length=limits.AWAY_QUOTES, description="One for each exchange")


@router.put("/series/{series_id}/away")
async def set_away(control: Control, series_id: str, markets: AwayMarkets) -> SeriesState:
    """Replace the series' away quotes, which may lock or cross. Routed orders use up their sizes."""
    series = find_series(control.venue.engine.exchange, series_id)
    quotes: dict[str, AwayQuote] = {}
    for position, given in enumerate(markets.quotes):
        if given.exchange in quotes:
            problem = f"exchange: {given.exchange} has more than one quote"
        else:
            problem = _price_problem(given, INCREMENTS[series.category])
        if problem:
            raise HTTPException(422, f"quotes.{position}.{problem}")
        quotes[given.exchange] = AwayQuote(
            given.exchange, given.bid or 0, given.bid_size, given.ask or 0, given.ask_size, given.firm
        )
    await control.call(SetAway(series.underlying, series.id, tuple(quotes.values())))
    return await get_series(control, series_id)


def _price_problem(given: GivenQuote, increments: Increments) -> str:
    for name, price, size in (("bid", given.bid, given.bid_size), ("ask", given.ask, given.ask_size)):
        if price and not size:
            return f"{name}_size: a price needs a size above 0; leave out both for no {name}"
        if price is None and size:
            return f"{name}: a size needs a price; leave out both for no {name}"
        # As in a Market Maker's quote, a bid of 0.00 is a zero bid.
        if size and (price or name == "ask") and (why := check_price(price or 0, increments)):
            return f"{name}: {why.detail}"
    return ""
