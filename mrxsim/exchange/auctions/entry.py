"""The entry of a Block Order or a cross: what must be true of its terms, and of the market."""

from collections.abc import Callable
from typing import Final

from msgspec.structs import replace

from mrxsim.exchange import reasons
from mrxsim.exchange.auctions import facilitation, life_cycle, pim, solicitation
from mrxsim.exchange.auctions.order_terms import check_auction_order
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.entry import accept, check_access
from mrxsim.exchange.commands import CROSSES, AuctionTerms, Mechanism, Terms
from mrxsim.exchange.complex import auctions as complex_auctions
from mrxsim.exchange.complex.legs import check_legs, is_stock
from mrxsim.exchange.complex.protections import check_shape
from mrxsim.exchange.complex.strategy import Strategy, book_for
from mrxsim.exchange.events import Rejected
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import dollars
from mrxsim.exchange.reasons import Reason, Why

LEAST_SIZE: Final[dict[Mechanism, int]] = {"block": 50, "facilitation": 50, "solicitation": 500, "qcc": 1000}
MOST_CONTRA_PERCENT: Final = 40
_PRICE_TESTS: Final[dict[Mechanism, tuple[Callable[[Book, Terms, int], str], Reason]]] = {
    "pim": (pim.entry_problem, reasons.PIM_PRICE),
    "facilitation": (facilitation.entry_problem, reasons.FACILITATION_PRICE),
    "solicitation": (solicitation.entry_problem, reasons.SOLICITATION_PRICE),
}


def enter(floor: Floor, agency: Terms, contra: Terms | None) -> None:
    """Both sides are accepted, or neither."""
    assert agency.auction is not None
    book, common = book_for(floor, agency), floor.common
    sides = [agency] if contra is None else [agency, contra]
    auction = agency.auction
    if isinstance(book, Why):
        _reject(floor, sides, book)
        return
    why = check_access(floor, book, agency) or check_paired_terms(floor, auction, sides)
    if auction.mechanism == "solicitation" and all(terms.capacity == "customer" for terms in sides):
        auction = replace(auction, mechanism="customer-cross")
        why = why or check_auction_order(floor, agency, "customer-cross")
    if isinstance(book, Strategy):
        assert contra is not None and contra.complex is not None
        why = why or check_legs(floor.listing, contra.complex.legs)
        why = why or check_shape(floor, book, agency.side, agency.price or 0, auction.mechanism)
    why = why or _check_market(floor, book, auction.mechanism, agency)
    if why is not None:
        _reject(floor, sides, why)
        return
    common.last_auction_id += 1
    orders = []
    for terms in sides:
        own = replace(auction, id=common.last_auction_id, role="agency" if terms is agency else "contra")
        order = accept(floor, replace(terms, auction=own))
        order.limit = order.price = terms.price or 0
        orders.append(order)
    life_cycle.start(floor, book, orders[0], None if contra is None else orders[1])


def _reject(floor: Floor, sides: list[Terms], why: Why) -> None:
    floor.events += [Rejected(terms, floor.common.order_id(), why) for terms in sides]


def check_paired_terms(floor: Floor, auction: AuctionTerms, sides: list[Terms]) -> Why | None:
    agency, mechanism = sides[0], auction.mechanism
    for terms in sides:
        why = check_auction_order(floor, terms, mechanism)
        if why is not None:
            return why
    least = LEAST_SIZE.get(mechanism, 1)
    legs = () if agency.complex is None else agency.complex.legs
    smallest = agency.size * min((leg.ratio for leg in legs if not is_stock(leg)), default=1)
    if smallest < least:
        return reasons.AUCTION_SIZE.because(f"{smallest} contracts is below the {least} of a {mechanism}")
    if mechanism == "qcc" and any(map(is_stock, legs)):
        return reasons.UNSUPPORTED.because("a QCC with Stock, which MRX has retired")
    if len(sides) > 1 and sides[1].side == agency.side:
        return reasons.INVALID_CROSS.because("one side must buy and the other sell")
    problem = (
        _party_problem(mechanism, sides)
        or _instruction_problem(mechanism, agency)
        or _share_problem(auction, agency)
    )
    return reasons.INVALID_AUCTION_TERMS.because(problem) if problem else None


def _party_problem(mechanism: Mechanism, sides: list[Terms]) -> str:
    if mechanism == "customer-cross" and any(terms.capacity != "customer" for terms in sides):
        return "both sides of a Customer Cross must be Priority Customers"
    if mechanism in ("pim", "facilitation", "solicitation") and sides[0].capacity == "market-maker":
        return f"a Market Maker may not be the agency side of a {mechanism}"
    if mechanism in ("facilitation", "solicitation") and sides[1].capacity == "market-maker":
        return f"a Market Maker may not be the contra side of a {mechanism}"
    return ""


def _instruction_problem(mechanism: Mechanism, agency: Terms) -> str:
    lifetime = agency.time_in_force
    whole = lifetime == "fok" or agency.all_or_none
    if mechanism == "block" and lifetime == "day":
        return "a Block Order must be IOC or FOK"
    if mechanism == "solicitation" and not (lifetime == "fok" or (lifetime == "ioc" and whole)):
        return "a solicitation must be FOK, or IOC and all-or-none"
    if mechanism in ("pim", "facilitation") and whole:
        return f"a {mechanism} cannot be FOK or all-or-none"
    if agency.intermarket_sweep and (mechanism == "block" or mechanism in CROSSES):
        return f"a {mechanism} cannot be an ISO"
    return ""


def _share_problem(auction: AuctionTerms, agency: Terms) -> str:
    limit, percent = auction.auto_match_price, auction.contra_percent
    if auction.mechanism not in ("pim", "facilitation"):
        asked = auction.auto_match or percent != MOST_CONTRA_PERCENT
        return "only a PIM or a facilitation has auto-match, or a contra's share" if asked else ""
    if not 0 <= percent <= MOST_CONTRA_PERCENT:
        return f"the contra's share is {percent}%; it must be from 0 to {MOST_CONTRA_PERCENT}"
    if limit is not None and agency.side * limit > agency.side * (agency.price or 0):
        return f"the auto-match limit of {dollars(limit)} is worse for the Agency Order than its price"
    return ""


def _check_market(floor: Floor, book: Book, mechanism: Mechanism, agency: Terms) -> Why | None:
    if book.state != "open":
        return reasons.AUCTION_UNOPENED.because(f"{agency.series} is {book.state}")
    for other in book.auctions.values():
        if mechanism == other.mechanism == "pim":
            return reasons.AUCTION_RUNNING.because(f"PIM {other.id} is running in {agency.series}")
        if isinstance(book, Strategy) and mechanism not in CROSSES:
            return reasons.AUCTION_RUNNING.because(f"{other.mechanism} {other.id} is running in the strategy")
    if mechanism not in _PRICE_TESTS:
        return None
    if isinstance(book, Strategy):
        problem = complex_auctions.entry_problem(floor, book, mechanism, agency)
        return reasons.COMPLEX_AUCTION_PRICE.because(problem) if problem else None
    test, reason = _PRICE_TESTS[mechanism]
    problem = test(book, agency, agency.price or 0)
    return reason.because(problem) if problem else None
