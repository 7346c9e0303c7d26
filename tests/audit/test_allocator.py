"""The book against a naive allocator, written from Options 3, Section 10(c)."""

import os
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from math import ceil

from hypothesis import given, settings
from hypothesis import strategies as st

from mrxsim.config.build import build_exchange
from mrxsim.exchange.prices import BUY, SELL
from tests.support.market import MarketDriver

BADGES = ["PM1", "CM1", "CM2"]
EXAMPLES = 40 * int(os.environ.get("AUDIT_SEEDS", "6"))


@dataclass
class Resting:
    name: str
    kind: str  # a capacity, or "quote"
    shown: int
    hidden: int


def naive_allocation(resting, size, preferred, recompute):
    """`resting` is one price level in time order. Gives (name, contracts) for each execution."""
    fills = []

    def left():
        return size - sum(contracts for _, contracts in fills)

    def give(name, contracts):
        if min(contracts, left()):
            fills.append((name, min(contracts, left())))

    def pro_rata(sizes):
        queue = sorted(sizes, key=lambda name: -sizes[name])
        first_ratio = Fraction(left(), sum(sizes.values()) or 1)
        for place, name in enumerate(queue):
            ratio = (
                Fraction(left(), sum(sizes[later] for later in queue[place:])) if recompute else first_ratio
            )
            give(name, min(sizes[name], ceil(ratio * sizes[name])))

    customers = [order for order in resting if order.kind == "customer"]
    others = [order for order in resting if order.kind != "customer"]
    for order in customers:
        give(order.name, order.shown)
    shown = {order.name: order.shown for order in others}
    holder = preferred if preferred in shown else "PM1"
    if holder in shown:
        rivals = len(shown) - 1
        if holder == "PM1" and size <= 5:
            percent = 100
        elif holder == preferred:
            percent = 60 if rivals == 1 else 40
        else:
            percent = {1: 60, 2: 40}.get(rivals, 30)
        share = max(Fraction(percent, 100), Fraction(shown[holder], sum(shown.values())))
        give(holder, min(shown.pop(holder), ceil(share * left())))
    pro_rata(shown)
    for order in customers:
        give(order.name, order.hidden)
    pro_rata({order.name: order.hidden for order in others if order.hidden})
    return fills


@st.composite
def levels(draw):
    sizes = st.integers(1, 6) | st.integers(1, 60)
    resting = [Resting(badge, "quote", draw(sizes), 0) for badge in BADGES if draw(st.booleans())]
    kinds = st.sampled_from(["customer", "firm", "professional"])
    for number, kind in enumerate(draw(st.lists(kinds, max_size=6))):
        resting.append(Resting(f"R{number}", kind, draw(sizes), draw(st.just(0) | sizes)))
    total = sum(order.shown + order.hidden for order in resting)
    return draw(st.permutations(resting)), draw(st.integers(1, 7) | st.integers(1, total + 2))


@cache
def driver(form):
    return MarketDriver(settings={"pro_rata": form})


@settings(max_examples=EXAMPLES, derandomize=True, database=None, deadline=None)
@given(levels(), st.sampled_from(["", *BADGES]), st.sampled_from([BUY, SELL]), st.booleans())
def test_the_book_allocates_as_the_naive_allocator_does(level, preferred, side, recompute):
    resting, size = level
    market = driver("recomputed" if recompute else "fixed")
    market.exchange = build_exchange(market.config)
    for order in resting:
        text = f"{order.shown + order.hidden}@1.10"
        if order.kind == "quote":
            market.quote(order.name, **{"ask" if side == BUY else "bid": text})
        else:
            shown = order.shown if order.hidden else None
            market.order(-side, text, order.name, capacity=order.kind, display_size=shown)

    fills = market.order(side, f"{size}@1.10", preferred=preferred).fills

    assert fills == naive_allocation(resting, size, preferred, recompute)
    assert sum(contracts for _, contracts in fills) == min(size, sum(o.shown + o.hidden for o in resting))
