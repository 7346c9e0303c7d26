"""What a strategy adds to the auctions: its entry prices, the legs as competitors, and leg prices."""

from collections.abc import Callable
from typing import Final

from msgspec.structs import replace

from mrxsim.exchange import reasons
from mrxsim.exchange.auctions.auction import Auction, Award, Outcome
from mrxsim.exchange.auctions.competition import Competition
from mrxsim.exchange.auctions.price_tests import inferior, meets_customer
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.commands import CROSSES, Mechanism, Terms
from mrxsim.exchange.complex import execution, matching
from mrxsim.exchange.complex.leg_markets import LegMarkets
from mrxsim.exchange.complex.leg_prices import LegPrices, Needs, needs_of
from mrxsim.exchange.complex.plan import Legging, Match, best_limit, next_slice
from mrxsim.exchange.complex.strategy import Strategy
from mrxsim.exchange.events import Liquidity
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import CENT, Side, better, dollars, quote_name

# For the orders that started it, and for all who compete with them.
_LIQUIDITY: Final[dict[Mechanism, tuple[Liquidity, Liquidity]]] = {
    "facilitation": ("complex-facilitation", "complex-facilitation-response"),
    "solicitation": ("complex-solicitation", "complex-solicitation-response"),
    "pim": ("complex-pim", "complex-pim-response"),
    "customer-cross": ("complex-customer-cross", "complex-customer-cross"),
    "qcc": ("complex-qcc", "complex-qcc"),
}
LEGS: Final = "legs"  # the client id of an order that stands for the legs' books
_FROM_LEGS: Final = reasons.LEGS_IN_AUCTION.because(
    "they improved the price, and went after complex interest there"
)


def ending_early(strategy: Strategy) -> Auction | None:
    """The running auction, if it is of a kind that other orders can end."""
    return next((a for a in strategy.auctions.values() if a.mechanism in ("pim", "exposure")), None)


def entry_problem(floor: Floor, strategy: Strategy, mechanism: Mechanism, agency: Terms) -> str:
    """A PIM is strictly inside both markets. An options-only facilitation is tested on its own side alone."""
    markets, price, strictly = LegMarkets(floor, strategy), agency.price or 0, mechanism == "pim"
    for side in (agency.side, -agency.side):
        one_sided = mechanism == "facilitation" and side != agency.side
        if one_sided and strategy.stock is None:
            break
        level, name = strategy.sides[side].best, quote_name(side)
        problem = inferior(price, side, markets.derived(side), f"legs' net {name}", strictly)
        if not one_sided:
            problem = problem or inferior(
                price, side, None if level is None else level.price, f"complex {name}", strictly
            )
            problem = problem or meets_customer(strategy, price, side)
        if not problem and not strictly and markets.has_customer(side):
            problem = inferior(
                price, side, _past_customers(markets, side), f"{name} that betters a Priority Customer's leg"
            )
        if problem:
            return f"{problem}, in prices for buying {strategy.series.id}"
    return ""


def _past_customers(markets: LegMarkets, side: Side) -> int | None:
    """The derived price, improved by one increment in one leg."""
    derived, steps = markets.derived(side), []
    for leg in markets.strategy.options:
        top = markets.top(leg, side * leg.side)
        if top is not None:
            step = abs(markets.floor.increments.inferior(top.price, -side * leg.side) - top.price)
            steps.append(leg.ratio * (step if len(markets.strategy.options) > 1 else CENT))
    return None if derived is None else derived + side * min(steps)


def inside(markets: LegMarkets, side: Side) -> int | None:
    return better(side, best_limit(markets.strategy, side), markets.derived(side))


def mid_point_for(markets: LegMarkets, auction: Auction, order: Order) -> int:
    """For the order that ends a PIM from the other side: halfway from the best price to the market."""
    side = auction.side
    assert auction.contra is not None
    offer = best_limit(markets.strategy, -side, [auction.contra, *auction.live_responses()])
    assert offer is not None
    best, market = side * offer, inside(markets, side)
    middle = best if market is None else (best + side * market) // (2 * CENT) * CENT
    return side * max(middle, side * order.limit)


def conclude(
    floor: Floor, competition: Competition, strategy: Strategy, rule: Callable[[Competition, Book], Outcome]
) -> Outcome:
    """Allocate by the simple mechanism's rule, until every award has leg prices, and trade."""
    auction = competition.auction
    if auction.mechanism not in CROSSES:
        _price_market_orders(LegMarkets(floor, strategy), competition)
        competition.orders += _legs_as_orders(floor, strategy, auction)
    while True:
        outcome = rule(competition, strategy)
        # At one price the legs trade first, since complex interest may not print ahead of a customer there.
        awards = sorted(
            outcome.awards, key=lambda award: (auction.side * award.price, not is_legs(award.order))
        )
        markets = LegMarkets(floor, strategy)
        steps = _steps(markets, auction, awards)
        if not isinstance(steps, Award):
            break
        if not _move_or_leave_out(markets, competition, steps):
            return Outcome(
                reasons.NO_LEG_PRICES.because(
                    f"the legs cannot print at a net price of {dollars(steps.price)}"
                )
            )
    own, others = _LIQUIDITY[auction.mechanism]
    execution.look_at_legs(floor, strategy)
    for award, step in steps:
        if isinstance(step, Legging):
            execution.leg_in(floor, strategy, auction.agency, step, own)
        else:
            codes = (own, own if award.order is auction.contra else others)
            execution.match(floor, strategy, auction.agency, step, codes, award.why)
    return Outcome(
        outcome.why, [replace(a, why=_FROM_LEGS) if is_legs(a.order) else a for a in outcome.awards]
    )


def is_legs(order: Order) -> bool:
    return not order.id


def _price_market_orders(markets: LegMarkets, competition: Competition) -> None:
    """As on the book: one that rests takes the legs' price or, with none, the best limit on its side."""
    auction = competition.auction
    side = auction.side
    assert auction.contra is not None
    price = markets.derived(side)
    if price is None:
        price = best_limit(markets.strategy, -side, [auction.contra, *auction.live_responses()])
    assert price is not None
    price = min(side * price, side * auction.price)
    for order in competition.orders:
        if order.resting and order.terms.price is None:
            competition.moved[order] = side * max(price, side * order.price)


def _legs_as_orders(floor: Floor, strategy: Strategy, auction: Auction) -> list[Order]:
    """They show no size, which puts them after the complex interest at their price."""
    markets, orders, left = LegMarkets(floor, strategy), [], auction.size
    while (
        left > 0 and (found := next_slice(markets, auction.agency)) is not None and found.net != auction.price
    ):
        order = Order(
            0, Terms("", "", LEGS, auction.series, -auction.side, found.units, found.net, "firm"), 0
        )
        order.price = order.limit = found.net
        orders.append(order)
        markets.take(auction.side, found, found.units)
        left -= found.units
    return orders


def _steps(
    markets: LegMarkets, auction: Auction, awards: list[Award]
) -> list[tuple[Award, Legging | Match]] | Award:
    """Or the first award that cannot trade."""
    steps: list[tuple[Award, Legging | Match]] = []
    for award in awards:
        left = award.size
        while left and is_legs(award.order):
            found = next_slice(markets, auction.agency)
            if found is None or found.net != award.price:
                return award
            units = min(left, found.units)
            markets.take(auction.side, found, units)
            steps.append((award, Legging(units, found)))
            left -= units
        if left:
            prices = LegPrices(markets, _needs(auction, award.order)).at(award.price)
            if prices is None:
                return award
            steps.append((award, Match(left, award.order, award.price, prices)))
    return steps


def _needs(auction: Auction, order: Order) -> Needs:
    if auction.mechanism == "qcc":
        return Needs(within_nbbo=True, off_customers=True)
    return needs_of(auction.agency.terms, order.terms)


def _move_or_leave_out(markets: LegMarkets, competition: Competition, award: Award) -> bool:
    """Interest that cannot print counts at the next price at which it can. False if nothing can give way."""
    auction, failed = competition.auction, award.order
    side, needs, own = auction.side, _needs(auction, failed), competition.price_of(failed)
    if is_legs(failed):
        competition.keep(lambda order: order is not failed)
        return True
    found = LegPrices(markets, needs).nearest(side, award.price + side, auction.price)
    if failed is not auction.contra:
        last = side * own if found is None else side * found[0] - 1
        moving = [
            order
            for order in competition.orders
            if side * own <= side * competition.price_of(order) <= last
            and not is_legs(order)
            and _needs(auction, order) == needs
        ]
    elif side * award.price < side * own:  # it is auto-matching, so those whom it matches give way
        moving = [
            order for order in competition.orders if side * competition.price_of(order) <= side * award.price
        ]
    else:
        moving = [failed]
    if found is not None:
        competition.moved.update((order, found[0]) for order in moving)
        competition.keep(lambda order: not (is_legs(order) and order in competition.moved))
        return True
    before, gone = len(competition.orders), set(moving)
    competition.keep(lambda order: order not in gone)
    return len(competition.orders) < before


def conclude_exposure(floor: Floor, strategy: Strategy, auction: Auction) -> Outcome:
    """The responses join the book, if the order still improves its side. The rest posts or cancels."""
    order = auction.agency
    level = strategy.sides[order.side].best
    improves = level is None or order.side * order.limit > order.side * level.price
    responses = auction.live_responses()
    matching.work(floor, strategy, order, responses if improves else ())
    awards = [
        Award(response, response.notional // response.filled, response.filled, matching.BY_TIME)
        for response in responses
        if response.filled
    ]
    return Outcome(reasons.EXPOSED.because(f"{order.filled} of {auction.size} unit(s) traded"), awards)
