"""The `[settings]` table. The manual gives each default's standing."""

from itertools import pairwise
from typing import Annotated, Any, Literal, get_args

from pydantic import (
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    ValidationError,
    WithJsonSchema,
)

from mrxsim.config.values import Model, Price, Whole
from mrxsim.exchange.prices import CENT, DOLLAR, Category, dollars
from mrxsim.exchange.settings import Amounts, Settings

_CATEGORIES: tuple[Category, ...] = get_args(Category)
_PRICE: TypeAdapter[int] = TypeAdapter(Price)
_Bands = tuple[tuple[int, int], ...]


def _read_amounts(value: object) -> Amounts:
    """One amount, a list of `{from, amount}` bands, or a table of either by increment category."""
    if not isinstance(value, dict):
        return Amounts(dict.fromkeys(_CATEGORIES, _read_bands(value)))
    if set(value) != set(_CATEGORIES):
        raise ValueError(f"a table of amounts needs exactly the keys {', '.join(_CATEGORIES)}")
    return Amounts({category: _read_bands(value[category]) for category in _CATEGORIES})


def _read_bands(value: object) -> _Bands:
    rows = value if isinstance(value, list) else [{"from": 0, "amount": value}]
    if not all(isinstance(row, dict) and set(row) == {"from", "amount"} for row in rows):
        raise ValueError('each band is written { from = "2.00", amount = "0.25" }')
    try:
        bands = tuple((_PRICE.validate_python(r["from"]), _PRICE.validate_python(r["amount"])) for r in rows)
    except ValidationError as error:
        raise ValueError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None
    if not bands or bands[0][0] or any(low[0] >= high[0] for low, high in pairwise(bands)):
        raise ValueError("bands must start from 0 and rise")
    return bands


def _write_amounts(amounts: Amounts) -> Any:
    def write(bands: _Bands) -> Any:
        rows = [{"from": dollars(start), "amount": dollars(amount)} for start, amount in bands]
        return rows if len(rows) > 1 else rows[0]["amount"]

    if len(set(amounts.bands.values())) == 1:
        return write(amounts.bands["penny"])
    return {category: write(bands) for category, bands in amounts.bands.items()}


Amount = Annotated[
    Amounts,
    PlainValidator(_read_amounts),
    PlainSerializer(_write_amounts),
    WithJsonSchema(
        {"description": "A price, a list of {from, amount} bands, or either by increment category"}
    ),
]


def _amount(default: object) -> Any:
    return Field(default_factory=lambda: _read_amounts(default))


def _bands(starts: str, amounts: str) -> list[dict[str, str]]:
    return [
        {"from": start, "amount": amount}
        for start, amount in zip(starts.split(), amounts.split(), strict=True)
    ]


_ERROR_BANDS = "0 2 5.0001 10.0001 20.0001 50.0001 100.0001"
_QUALITY_BIDS = "0 0.41 1.01 2.01 3.01 5.01 7.01 10.01 15.01 20.01 30.01 40.01"
_QUALITY_OPENING_MARKET = {
    "standard": _bands(_QUALITY_BIDS, ".15 .15 .22 .30 .45 .60 .75 .90 .90 1.20 1.50 2.25"),
    "penny": _bands(_QUALITY_BIDS, ".10 .10 .10 .14 .20 .30 .40 .60 .80 1.20 1.60 2.00"),
    "penny-all": _bands(_QUALITY_BIDS, ".06 .10 .12 .14 .18 .24 .40 .60 .80 1.00 1.20 1.60"),
}


class SettingsTable(Model):
    model_config = ConfigDict(arbitrary_types_allowed=True)

    pro_rata: Literal["recomputed", "fixed"] = "recomputed"
    small_order_size: Whole = Field(default=5, ge=0, le=5)
    max_order_size: Whole = Field(default=999_999, ge=1, le=999_999)
    opp_percent: Whole = Field(default=50, ge=0, le=10**6)
    opp_low_percent: Whole = Field(default=100, ge=0, le=10**6)
    opp_low_price: Price = DOLLAR
    opp_amount: Amount = _amount("0.05")
    market_order_spread: Amount = _amount("5.00")
    atr_amount: Amount = _amount("0.20")
    atr_posting_ms: Whole = Field(default=250, ge=1, le=1000)
    atr_iterations: Whole = Field(default=5, ge=1, le=1000)
    route_timer_ms: Whole = Field(default=200, ge=1, le=1000)
    opening_delay_ms: Whole = Field(default=100, ge=100, le=5000)
    lone_quote_wait_ms: Whole = Field(default=5000, ge=0, le=120_000)
    valid_width: Amount = _amount(_bands("0 2 5 10 20", "0.75 1.20 1.50 2.40 3.00"))
    long_term_valid_width: Amount = _amount("5.00")
    quality_opening_market: Amount = _amount(_QUALITY_OPENING_MARKET)
    imbalance_timer_ms: Whole = Field(default=250, ge=1, le=3000)
    additional_imbalance_messages: Whole = Field(default=2, ge=0, le=2)
    opening_quote_range: Amount = _amount("0.10")
    auction_ms: Whole = Field(default=100, ge=100, le=1000)
    max_legging_legs: Whole = Field(default=4, ge=0, le=4)
    max_leg_shares: Whole = Field(default=100_000, ge=1, le=999_999)
    leg_through_amount: Price = 5 * CENT
    leg_through_percent: Whole = Field(default=500, ge=0, le=10**6)
    spread_below_amount: Price = 0
    spread_above_amount: Price = DOLLAR
    spread_above_percent: Whole = Field(default=10, ge=0, le=10**6)
    complex_limit_amount: Price = 2 * DOLLAR
    complex_limit_percent: Whole = Field(default=10, ge=0, le=10**6)
    wide_quote_amount: Amount = _amount(_bands(_ERROR_BANDS, "0.75 1.25 1.50 2.50 3.00 4.50 6.00"))
    obvious_error_amount: Amount = _amount(_bands(_ERROR_BANDS, "0.25 0.40 0.50 0.80 1.00 1.50 2.00"))
    obvious_error_adjustment: Amount = _amount(_bands("0 3", "0.15 0.30"))
    catastrophic_error_amount: Amount = _amount(_bands(_ERROR_BANDS, "0.50 1.00 1.50 2.00 2.50 3.00 4.00"))

    def build(self) -> Settings:
        return Settings(**dict(self))
