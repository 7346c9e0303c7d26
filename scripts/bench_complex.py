"""CPU time on the exchange alone, with no FIX or store: what strategies cost a simple order, and the
search for leg prices."""

import argparse
import sys
import time
from collections.abc import Callable
from itertools import combinations, count, islice
from random import Random
from statistics import median

from mrxsim.config.build import build_exchange
from mrxsim.config.load import parse_config
from mrxsim.exchange.commands import Capacity, ComplexTerms, Leg, NewOrder, Terms
from mrxsim.exchange.complex.leg_markets import LegMarkets
from mrxsim.exchange.complex.leg_prices import LegPrices, Needs
from mrxsim.exchange.complex.legs import as_complex
from mrxsim.exchange.complex.strategy import Strategy
from mrxsim.exchange.events import Rejected
from mrxsim.exchange.prices import BUY, CENT, DOLLAR, SELL, Side
from mrxsim.exchange.times import to_ns

VENUE = f"""
clock = {{ mode = "manual", start = 2027-06-14T10:00:00 }}
firms = [{{ id = "AAAA" }}]
sessions = [{{ comp_id = "ORD1", firm = "AAAA", role = "order" }}]
underlyings = [
    {{ symbol = "XYZ", increments = "penny-all", expiries = [2027-12-17], strikes = {list(range(50, 150))} }},
]
"""
ORDERS = 2_000
ROUNDS = 9
SEARCHES = 200


class Bench:
    def __init__(self) -> None:
        config = parse_config(VENUE, "the benchmark's venue")
        assert config.clock.start is not None
        self.exchange, self.now = build_exchange(config), to_ns(config.clock.start)
        self.series = sorted(self.exchange.series)
        self._ids = count(1)

    def terms(self, series: str, side: Side, price: int, capacity: Capacity = "firm") -> Terms:
        return Terms("ORD1", "AAAA", str(next(self._ids)), series, side, 1, price, capacity)

    def enter(self, terms: Terms) -> None:
        for event in self.exchange.apply(NewOrder("XYZ", terms), self.now):
            if isinstance(event, Rejected):
                sys.exit(f"an order was rejected: {event.why}")

    def rest(self, pairs: list[tuple[str, str]]) -> "Bench":
        for bought, sold in pairs:
            legs = (Leg("1", bought, BUY, 1), Leg("2", sold, SELL, 2))
            self.enter(as_complex(self.terms("", BUY, CENT), ComplexTerms(legs)))
        return self

    def simple_order_us(self, orders: int) -> float:
        """Each pair of orders makes one trade in the first series."""
        batch = [self.terms(self.series[0], side, DOLLAR) for side in (BUY, SELL) * (orders // 2)]
        started = time.process_time()
        for terms in batch:
            self.enter(terms)
        return (time.process_time() - started) * 1e6 / orders


def simple_orders(strategies: int) -> None:
    first, *others = Bench().series
    cases = {
        "no strategies": (Bench(), ORDERS),
        f"{strategies} strategies in other series": (
            Bench().rest(list(islice(combinations(others, 2), strategies))),
            ORDERS,
        ),
        "100 strategies with its series": (Bench().rest([(first, other) for other in others[:100]]), 100),
    }
    # The cases take turns, so that a busy machine slows them alike.
    rounds = [[bench.simple_order_us(orders) for bench, orders in cases.values()] for _ in range(ROUNDS)]
    for name, times in zip(cases, zip(*rounds, strict=True), strict=True):
        print(f"a simple order, {name}: {median(times):.1f} us")


def search(ratio: Callable[[], int], width: int, capacity: Capacity) -> str:
    """A third of the net prices are near each end of the derived market, where prices are hardest to find."""
    bench, random = Bench(), Random(0)
    legs = tuple(Leg(str(n), name, (BUY, SELL)[n % 2], ratio()) for n, name in enumerate(bench.series[:10]))
    for leg in legs:
        bench.enter(bench.terms(leg.series, BUY, DOLLAR, capacity))
        bench.enter(bench.terms(leg.series, SELL, DOLLAR + width, capacity))
    floor = bench.exchange.markets["XYZ"].floor
    markets = LegMarkets(floor, Strategy(floor, legs))
    bid, offer = markets.derived(BUY), markets.derived(SELL)
    assert bid is not None and offer is not None
    times, found = [], 0
    for _ in range(SEARCHES):
        edge = random.randrange(20) * CENT
        net = random.choice([bid + edge, offer - edge, random.randrange(bid, offer, CENT)])
        started = time.process_time()
        found += LegPrices(markets, Needs()).at(net) is not None
        times.append((time.process_time() - started) * 1e3)
    return f"median {median(times):.2f} ms, most {max(times):.2f} ms, {found} of {SEARCHES} have prices"


def leg_prices() -> None:
    random = Random(0)
    cases: list[tuple[str, Callable[[], int], int, Capacity]] = [
        ("ratios 1 to 3, 0.10 wide", lambda: random.randint(1, 3), 10 * CENT, "firm"),
        ("ratios 1 to 3, 500.00 wide", lambda: random.randint(1, 3), 500 * DOLLAR, "firm"),
        ("ratios 1 to 3, 500.00 wide, customers", lambda: random.randint(1, 3), 500 * DOLLAR, "customer"),
        ("ratios 23 to 67, 500.00 wide, customers", lambda: random.randint(23, 67), 500 * DOLLAR, "customer"),
    ]
    for name, ratio, width, capacity in cases:
        print(f"prices for 10 legs, {name}: {search(ratio, width, capacity)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--strategies", type=int, default=5_000, help="at most 19,701")
    simple_orders(parser.parse_args().strategies)
    leg_prices()
