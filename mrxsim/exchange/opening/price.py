"""Section 8(g): the Potential Opening Price of some bids and offers. Nothing here changes state."""

from msgspec import Struct

from mrxsim.exchange.prices import BUY, SELL, Increments, Side

Levels = list[tuple[int, int]]  # prices and sizes, best first


class Span(Struct, frozen=True, gc=False):
    """The prices from `low` to `high`."""

    low: int
    high: int

    def mildest(self, side: Side) -> int:
        """The end that is least aggressive for a side."""
        return self.low if side == BUY else self.high

    def holds(self, price: int) -> bool:
        return self.low <= price <= self.high

    def meets(self, bounds: "Span") -> bool:
        return max(self.low, bounds.low) <= min(self.high, bounds.high)

    def bounded(self, bounds: "Span") -> "Span":
        """The part within the bounds or, if there is none, the nearer bound."""
        return Span(min(max(self.low, bounds.low), bounds.high), max(min(self.high, bounds.high), bounds.low))


def potential_prices(bids: Levels, offers: Levels, increments: Increments) -> Span | None:
    """The prices of which the Potential Opening Price is the mid-point. None if nothing locks or crosses."""
    matched = _most_contracts(bids, offers)
    if not matched:
        return None
    high, bid_left = _around(bids, matched)
    low, offer_left = _around(offers, matched)
    # (g)(1): the prices that trade the most and leave nothing unexecuted.
    clean = Span(
        low if bid_left is None else max(low, increments.inferior(bid_left, SELL)),
        high if offer_left is None else min(high, increments.inferior(offer_left, BUY)),
    )
    if clean.low <= clean.high:
        return clean
    # (g)(2): the larger side's last executable price. Sides of one size meet between theirs.
    excess = size_through(bids, BUY, low) - size_through(offers, SELL, high)
    if excess > 0:
        assert bid_left is not None
        return Span(bid_left, bid_left)
    assert offer_left is not None
    return Span(offer_left if excess < 0 or bid_left is None else bid_left, offer_left)


def mid_point(span: Span, increments: Increments, previous_close: int | None) -> int:
    """Section 8(g)(1): rounded toward the previous close, or else up."""
    middle = (span.low + span.high) // 2
    down, up = increments.round_inferior(middle, BUY), increments.round_inferior(middle, SELL)
    if previous_close is not None and abs(previous_close - down) < abs(previous_close - up):
        return down
    return up


def size_through(levels: Levels, side: Side, price: int) -> int:
    """The contracts that would trade at a price."""
    return sum(size for limit, size in levels if side * limit >= side * price)


def _most_contracts(bids: Levels, offers: Levels) -> int:
    most = bought = 0
    sold = sum(size for _, size in offers)
    dearer = list(offers)
    for price, size in bids:
        bought += size
        while dearer and dearer[-1][0] > price:
            sold -= dearer.pop()[1]
        most = max(most, min(bought, sold))
    return most


def _around(levels: Levels, matched: int) -> tuple[int, int | None]:
    """The price of the last contract to trade, and of the first that does not."""
    last = levels[0][0]
    for price, size in levels:
        if matched > 0:
            last = price
        matched -= size
        if matched < 0:
            return last, price
    return last, None
