"""Options 3, Section 16: the price and size checks of a Complex Order."""

from typing import Final

from msgspec import Struct

from mrxsim.exchange import reasons
from mrxsim.exchange.commands import Mechanism, Terms
from mrxsim.exchange.complex.leg_markets import LegMarkets
from mrxsim.exchange.complex.leg_prices import STOCK_INCREMENT
from mrxsim.exchange.complex.legs import is_stock
from mrxsim.exchange.complex.strategy import Strategy
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import BUY, CENT, MAX_PRICE, NO_LIMIT, SELL, Side, dollars
from mrxsim.exchange.reasons import Reason, Why
from mrxsim.exchange.risk.price_checks import check_size

_NO_SPREAD_CHECKS: Final = ("facilitation", "solicitation", "pim", "customer-cross")


class Shape(Struct, frozen=True):
    """A strategy whose value has known bounds, which are net prices for buying its normal form."""

    reason: Reason
    low: int
    high: int
    direction: Side = BUY  # SELL if the normal form is the usual one reversed
    bounds_legging: bool = False

    def bound(self, side: Side) -> int:
        return self.high if side == BUY else self.low


def shape_of(floor: Floor, strategy: Strategy) -> Shape | None:
    if strategy.stock is not None:
        return None
    listed = [floor.listing.series[leg.series] for leg in strategy.legs]
    pattern = [leg.side * leg.ratio for leg in strategy.legs]
    if min(pattern) > 0:
        return Shape(reasons.MINIMUM_NET_PRICE, CENT * sum(pattern), NO_LIMIT)
    strikes, calls = [series.strike for series in listed], [series.call for series in listed]
    one_type, one_expiry = len(set(calls)) == 1, len({series.expiry for series in listed}) == 1
    width = strikes[1] - strikes[0]
    if pattern == [1, -1] and one_type and one_expiry:
        return _buffered(floor, reasons.VERTICAL_SPREAD, width, BUY if calls[0] else SELL, False)
    if pattern == [1, -1] and one_type and not width:
        return _buffered(floor, reasons.CALENDAR_SPREAD, None, SELL, False)
    if pattern == [1, -2, 1] and one_type and one_expiry and strikes[2] - strikes[1] == width:
        return _buffered(floor, reasons.BUTTERFLY_SPREAD, width, BUY, True)
    if (
        pattern == [1, -1, -1, 1]
        and one_expiry
        and calls == [True, True, False, False]
        and strikes[:2] == strikes[2:]
    ):
        return _buffered(floor, reasons.BOX_SPREAD, width, BUY, True)
    return None


def _buffered(
    floor: Floor, reason: Reason, width: int | None, direction: Side, bounds_legging: bool
) -> Shape:
    settings = floor.common.settings
    most = NO_LIMIT
    if width is not None:
        most = width + min(settings.spread_above_amount, width * settings.spread_above_percent // 100)
        most -= most % CENT
    least = -(settings.spread_below_amount // CENT * CENT)
    low, high = (least, most) if direction == BUY else (-most, -least)
    return Shape(reason, low, high, direction, bounds_legging)


def check_net_price(terms: Terms, price: int) -> Why | None:
    assert terms.complex is not None
    step = STOCK_INCREMENT if any(map(is_stock, terms.complex.legs)) else CENT
    if abs(price) > MAX_PRICE:
        return reasons.INVALID_PRICE.because(f"a net price is at most {dollars(MAX_PRICE)}, debit or credit")
    if price % step:
        return reasons.MINIMUM_INCREMENT.because(
            f"{dollars(terms.side * price)} is not a multiple of {dollars(step)}"
        )
    return None


def check_leg_sizes(floor: Floor, terms: Terms) -> Why | None:
    assert terms.complex is not None
    most_shares = floor.common.settings.max_leg_shares
    for leg in terms.complex.legs:
        size = terms.size * leg.ratio
        if is_stock(leg) and size > most_shares:
            return reasons.LEG_SIZE_LIMIT.because(f"{size} shares is above {most_shares}")
        if not is_stock(leg) and (why := check_size(floor, size)) is not None:
            return reasons.LEG_SIZE_LIMIT.because(f"in {leg.series}, {why.detail}")
    return None


def check_shape(
    floor: Floor, strategy: Strategy, side: Side, price: int, mechanism: Mechanism | None = None
) -> Why | None:
    """The explanations give net prices as the order states them."""
    shape = shape_of(floor, strategy)
    if shape is None or shape.low <= price <= shape.high:
        return None
    if mechanism in _NO_SPREAD_CHECKS and shape.reason is not reasons.MINIMUM_NET_PRICE:
        return None
    bound = side * (shape.low if price < shape.low else shape.high)
    beyond = "below" if side * price < bound else "above"
    return shape.reason.because(f"a net price of {dollars(side * price)} is {beyond} {dollars(bound)}")


def check_limit(floor: Floor, strategy: Strategy, terms: Terms, price: int) -> Why | None:
    side = terms.side
    why = check_shape(floor, strategy, side, price)
    if why is not None:
        return why
    derived = LegMarkets(floor, strategy).derived(-side) if strategy.state == "open" else None
    if derived is None:
        return None
    settings = floor.common.settings
    band = max(settings.complex_limit_amount, abs(derived) * settings.complex_limit_percent // 100)
    if side * (price - derived) <= band:
        return None
    return reasons.COMPLEX_LIMIT_PRICE.because(
        f"a net price of {dollars(side * price)} is above the legs' {dollars(side * derived)} "
        f"plus {dollars(band)}"
    )
