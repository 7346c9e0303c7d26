"""Section 14(a): what makes a strategy, its normal form, and an order's terms leg by leg."""

from math import gcd
from typing import Final

from msgspec.structs import replace

from mrxsim.exchange import reasons
from mrxsim.exchange.commands import ComplexTerms, Leg, Terms
from mrxsim.exchange.listings import Listing
from mrxsim.exchange.prices import BUY, SELL, Side
from mrxsim.exchange.reasons import Why

MOST_LEGS: Final = 10
MOST_RATIO: Final = 3
SHARES: Final = 100  # under one contract
MOST_OPTIONS_TO_STOCK: Final = 8


def is_stock(leg: Leg) -> bool:
    """A stock leg's series is the bare symbol, which is shorter than any option's id."""
    return len(leg.series) <= 6


def normalised(legs: tuple[Leg, ...]) -> tuple[tuple[Leg, ...], Side]:
    """The stock first, then by expiry, type and strike, with the first leg bought.

    The side is what the legs as given do to that strategy: reversed legs sell it.
    """
    ordered = sorted(legs, key=lambda leg: leg.series)
    side = ordered[0].side
    return tuple(Leg("", leg.series, leg.side * side, leg.ratio) for leg in ordered), side


def strategy_id(legs: tuple[Leg, ...]) -> str:
    return "_".join(
        f"{'B' if leg.side == BUY else 'S'}{leg.ratio}.{leg.series}" for leg in normalised(legs)[0]
    )


def as_complex(terms: Terms, complex_terms: ComplexTerms) -> Terms:
    """`terms` has the prices of the legs as given: positive for a debit, negative for a credit."""
    side = normalised(complex_terms.legs)[1]
    return replace(
        signed(terms, side), series=strategy_id(complex_terms.legs), side=side, complex=complex_terms
    )


def leg_terms(terms: Terms) -> list[Terms]:
    """Each leg as an order in its own series, in the order given, with the net price as it was given."""
    assert terms.complex is not None
    stated = signed(terms, terms.side)
    return [
        replace(
            stated,
            series=leg.series,
            side=leg.side,
            size=terms.size * leg.ratio,
            opens_position=leg.opens_position,
            leg=leg,
        )
        for leg in terms.complex.legs
    ]


def signed(terms: Terms, side: Side) -> Terms:
    auction = terms.auction
    if auction is not None and auction.auto_match_price is not None:
        auction = replace(auction, auto_match_price=side * auction.auto_match_price)
    return replace(terms, price=None if terms.price is None else side * terms.price, auction=auction)


def check_legs(listing: Listing, legs: tuple[Leg, ...]) -> Why | None:
    if not 2 <= len(legs) <= MOST_LEGS:
        return reasons.LEG_COUNT.because(f"it has {len(legs)} leg(s); it needs 2 to {MOST_LEGS}")
    if len({leg.ref for leg in legs}) < len(legs):
        return reasons.LEG_REFERENCE.because("each leg needs a LegRefID(654) of its own")
    for leg in legs:
        if leg.series != listing.symbol and leg.series not in listing.series:
            return reasons.INVALID_LEG.because(
                f"{leg.series} is not in {listing.symbol}; all legs share an underlying"
            )
        if leg.short and not is_stock(leg):
            return reasons.INVALID_LEG.because("only stock is sold short")
    if len({leg.series for leg in legs}) < len(legs):
        return reasons.INVALID_LEG.because("a series, or the stock, is in more than one leg")
    return _check_ratios(
        listing, [leg for leg in legs if not is_stock(leg)], next(filter(is_stock, legs), None)
    )


def _check_ratios(listing: Listing, options: list[Leg], stock: Leg | None) -> Why | None:
    ratios = [leg.ratio for leg in options]
    lots = 0 if stock is None else stock.ratio // SHARES if stock.ratio % SHARES == 0 else 1
    if gcd(lots, *ratios) > 1:
        return reasons.LEG_RATIO.because(
            f"the ratios are not in lowest terms; divide them by {gcd(lots, *ratios)}"
        )
    if max(ratios) > MOST_RATIO * min(ratios):
        return reasons.LEG_RATIO.because(f"{max(ratios)} to {min(ratios)} is beyond {MOST_RATIO} to 1")
    if stock is None:
        return None
    if SHARES * sum(ratios) > MOST_OPTIONS_TO_STOCK * stock.ratio:
        return reasons.LEG_RATIO.because(
            f"{SHARES * sum(ratios)} shares under the options is over {MOST_OPTIONS_TO_STOCK} "
            f"times the {stock.ratio} of stock"
        )
    delta = options[0].side * (BUY if listing.series[options[0].series].call else SELL)
    if len(options) == 1 and delta == stock.side:
        return reasons.INVALID_LEG.because(
            "the option must be on the other side of the market from the stock"
        )
    return None
