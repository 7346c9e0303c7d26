"""Value types that the configuration and the control API share."""

from decimal import Decimal
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, WithJsonSchema

from mrxsim.exchange.prices import MAX_PRICE, dollars, parse_price


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, serialize_by_alias=True)


def _price(value: object, lowest: int = 0) -> int:
    """A number counts as the decimal that was written, never as its binary approximation."""
    if isinstance(value, bool) or not isinstance(value, str | int | float | Decimal):
        raise ValueError('expected a price such as "1.05"')
    number = value if isinstance(value, str) else Decimal(str(value))
    if isinstance(number, Decimal) and (not number.is_finite() or abs(number.adjusted()) > 30):
        raise ValueError(f'{value} is not a price such as "1.05"')
    price = parse_price(number.strip() if isinstance(number, str) else f"{number:f}")
    if not lowest <= price <= MAX_PRICE:
        raise ValueError(f"{value} is not a price from {dollars(lowest, 0)} to {dollars(MAX_PRICE)}")
    return price


def _digits(value: object) -> object:
    return str(value) if isinstance(value, int) and not isinstance(value, bool) else value


Price = Annotated[
    int,
    BeforeValidator(lambda value: _price(value)),
    PlainSerializer(lambda price: dollars(price), return_type=str),
    WithJsonSchema({"type": "string", "examples": ["1.05"]}),
]
NetPrice = Annotated[
    int,
    BeforeValidator(lambda value: _price(value, -MAX_PRICE)),
    WithJsonSchema({"type": "string", "examples": ["1.05"]}),
]
Whole = Annotated[int, Field(strict=True)]
Count = Annotated[int, Field(strict=True, ge=1, le=10**12)]
Flag = Annotated[bool, Field(strict=True)]
ClearingNumber = Annotated[str, Field(pattern=r"^[0-9]{1,5}$"), BeforeValidator(_digits)]
