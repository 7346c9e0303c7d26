"""Runs a rule test twice: as written, and with sides swapped and prices reflected about 1.10."""

import pytest

from mrxsim.exchange.prices import dollars, parse_price
from tests.support.market import MarketDriver, Outcome

_TWICE_THE_PIVOT = parse_price("2.20")


def on_both_sides(**tables):
    """A fixture to assign in a test module: `market = on_both_sides()`."""

    @pytest.fixture(params=[MarketDriver, MirroredDriver], ids=["as-written", "mirrored"])
    def fixture(request):
        return request.param(**tables)

    return fixture


def _reflect_price(price):
    return dollars(_TWICE_THE_PIVOT - parse_price(price))


def _reflect(order):
    size, _, price = order.partition("@")
    return f"{size}@{_reflect_price(price)}" if price and parse_price(price) else order


def _reflect_stop(terms):
    return terms | {"stop": _reflect_price(terms["stop"])} if "stop" in terms else terms


class MirroredOutcome(Outcome):
    @property
    def priced_fills(self):
        return [(name, size, _reflect_price(price)) for name, size, price in super().priced_fills]

    @property
    def prints(self):
        return [_reflect(trade) for trade in super().prints]

    @property
    def routed(self):
        return [(exchange, size, _reflect_price(price)) for exchange, size, price in super().routed]


class MirroredDriver(MarketDriver):
    def apply(self, command, name=None):
        return MirroredOutcome(super().apply(command, name).events, name)

    def advance(self, ms):
        return MirroredOutcome(super().advance(ms).events)

    def order(self, side, order, *args, **terms):
        return super().order(-side, _reflect(order), *args, **_reflect_stop(terms))

    def replace(self, original, order, *args, **changes):
        if "side" in changes:
            changes["side"] *= -1
        return super().replace(original, _reflect(order), *args, **_reflect_stop(changes))

    def quote(self, badge, bid="0@0", ask="0@0", **more):
        return super().quote(badge, bid=_reflect(ask), ask=_reflect(bid), **more)

    def away(self, bid="0@0", ask="0@0", **more):
        return super().away(bid=_reflect(ask), ask=_reflect(bid), **more)

    def is_firm(self, side, *args):
        return super().is_firm(-side, *args)

    def displayed(self, side, *args, **more):
        return [_reflect(row) for row in super().displayed(-side, *args, **more)]
