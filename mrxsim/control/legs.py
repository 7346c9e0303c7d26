"""Strategies as the API names them: by id, or leg by leg."""

import re
from typing import Final

from fastapi import HTTPException
from msgspec.structs import replace
from pydantic import Field

from mrxsim.config.values import Model, Whole
from mrxsim.control.errors import quoted
from mrxsim.control.house_orders import SIDES, SideName
from mrxsim.dialect.multileg import MOST_RATIO
from mrxsim.exchange.commands import ComplexTerms, Leg, Terms
from mrxsim.exchange.complex.legs import as_complex, check_legs, normalised, signed, strategy_id
from mrxsim.exchange.exchange import Exchange
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import BUY, SELL
from mrxsim.exchange.reasons import explain

EXAMPLE_ID: Final = "B1.XYZ271217C00095000_S1.XYZ271217C00100000"
_LEG: Final = re.compile(r"([BS])([1-9][0-9]{0,3})\.(.+)")


class StrategyLeg(Model):
    series: str = Field(description="A series, or the underlying's symbol for stock")
    side: SideName
    ratio: Whole = Field(default=1, ge=1, le=MOST_RATIO, description="Contracts or shares in one unit")


def normal_legs(legs: tuple[Leg, ...]) -> list[StrategyLeg]:
    return [
        StrategyLeg(series=leg.series, side="buy" if leg.side == BUY else "sell", ratio=leg.ratio)
        for leg in normalised(legs)[0]
    ]


def with_legs(terms: Terms, legs: tuple[Leg, ...], exposure: bool = False) -> Terms:
    """`terms` buys or sells the legs as they are given, and its prices are for buying them."""
    own = tuple(replace(leg, side=leg.side * terms.side) for leg in legs)
    return as_complex(signed(terms, terms.side), ComplexTerms(own, exposure=exposure)) if legs else terms


def read_legs(exchange: Exchange, given: list[StrategyLeg]) -> tuple[Floor, tuple[Leg, ...]]:
    legs = tuple(Leg(str(n), leg.series, SIDES[leg.side], leg.ratio) for n, leg in enumerate(given, 1))
    return _floor_of(exchange, legs), legs


def find_strategy(exchange: Exchange, text: str) -> tuple[Floor, tuple[Leg, ...]]:
    """Another spelling of an id is refused, since its prices may have the other sign."""
    legs = []
    for number, part in enumerate(text.split("_"), 1):
        found = _LEG.fullmatch(part)
        if found is None:
            raise HTTPException(404, f"{quoted(text)} is not a strategy id such as {EXAMPLE_ID}")
        legs.append(Leg(str(number), found[3], BUY if found[1] == "B" else SELL, int(found[2])))
    floor, normal = _floor_of(exchange, tuple(legs)), strategy_id(tuple(legs))
    if text != normal:
        verb = "buy" if normalised(tuple(legs))[1] == BUY else "sell"
        raise HTTPException(404, f"those legs {verb} the strategy {normal}; use that id")
    return floor, tuple(legs)


def _floor_of(exchange: Exchange, legs: tuple[Leg, ...]) -> Floor:
    for leg in legs:
        if leg.series not in exchange.series and leg.series not in exchange.markets:
            raise HTTPException(404, f"leg {leg.ref}: {quoted(leg.series)} is no listed series or underlying")
    first = legs[0].series
    floor = exchange.markets[exchange.series[first].underlying if first in exchange.series else first].floor
    why = check_legs(floor.listing, legs)
    if why is not None:
        raise HTTPException(422, explain(why))
    return floor
