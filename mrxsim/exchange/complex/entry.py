"""The entry of a Complex Order, and Supplementary Material .01: its exposure."""

from msgspec.structs import replace

from mrxsim.exchange import reasons
from mrxsim.exchange.auctions import life_cycle
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.commands import AuctionTerms, Terms
from mrxsim.exchange.complex import matching, protections
from mrxsim.exchange.complex.auctions import ending_early, mid_point_for
from mrxsim.exchange.complex.leg_markets import LegMarkets
from mrxsim.exchange.complex.plan import in_priority
from mrxsim.exchange.complex.strategy import Strategy, enlist
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import NO_LIMIT
from mrxsim.exchange.reasons import Why


def check_order(floor: Floor, strategy: Strategy, terms: Terms) -> Why | None:
    """What takes the place of a simple order's price checks."""
    if terms.order_type not in ("market", "limit") or terms.intermarket_sweep:
        return reasons.INVALID_COMPLEX_ORDER.because("it must be a market or limit order, and not an ISO")
    why = protections.check_leg_sizes(floor, terms)
    if why is not None or terms.price is None:
        return why
    return protections.check_net_price(terms, terms.price) or protections.check_limit(
        floor, strategy, terms, terms.price
    )


def arrive(floor: Floor, strategy: Strategy, order: Order) -> None:
    terms, side = order.terms, order.side
    assert terms.complex is not None
    enlist(floor, strategy)
    shape = protections.shape_of(floor, strategy) if terms.price is None else None
    order.limit = (
        terms.price if terms.price is not None else side * NO_LIMIT if shape is None else shape.bound(side)
    )
    if strategy.state != "open":
        floor.post(strategy, order, order.limit)
        return
    if terms.complex.exposure:
        problem = _not_exposed(strategy, order)
        if not problem:
            floor.common.last_auction_id += 1
            order.terms = replace(
                terms, auction=AuctionTerms("exposure", "agency", floor.common.last_auction_id)
            )
            life_cycle.start(floor, strategy, order, None)
            return
        if terms.time_in_force in ("ioc", "fok"):
            floor.cancel(strategy, order, reasons.NOT_EXPOSED.because(f"{problem}, and it is Exposure Only"))
            return
        floor.note(order, reasons.NOT_EXPOSED.because(f"{problem}, so it is a plain complex order"))
    _end_auction_early(floor, strategy, order)
    if order.remaining:
        matching.work(floor, strategy, order)


def _not_exposed(strategy: Strategy, order: Order) -> str:
    if strategy.auctions:
        return f"auction {min(strategy.auctions)} is running in the strategy"
    best = next(in_priority(strategy, order.side), None)
    if best is not None and (best.terms.price is None or order.side * order.limit <= order.side * best.price):
        return "it does not improve its side of the complex book"
    return ""


def _end_auction_early(floor: Floor, strategy: Strategy, order: Order) -> None:
    auction = ending_early(strategy)
    if auction is None:
        return
    markets = LegMarkets(floor, strategy)
    if matching.executable(markets.copy(), order):
        joins = (
            auction.mechanism == "pim" and order.side != auction.side and not matching.is_all_or_none(order)
        )
        if joins:
            order.price = mid_point_for(markets, auction, order)
            order.shown, order.stamp = order.remaining, floor.stamp()
        life_cycle.conclude(floor, auction, "a marketable complex order", order if joins else None)
    elif (
        order.side == auction.side
        and order.side * order.limit > order.side * auction.price
        and order.terms.time_in_force not in ("ioc", "fok")
    ):
        life_cycle.conclude(floor, auction, "a better-priced complex order on the same side")
