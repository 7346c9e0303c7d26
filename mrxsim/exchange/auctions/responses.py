"""Sections 11(b)(3), 11(d)(2) and 13(c): Responses and Improvement Orders."""

from mrxsim import limits
from mrxsim.exchange import reasons
from mrxsim.exchange.auctions.auction import Auction
from mrxsim.exchange.auctions.order_terms import check_auction_order
from mrxsim.exchange.auctions.price_tests import inferior
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.entry import accept, check_access
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.commands import Terms
from mrxsim.exchange.complex.auctions import inside
from mrxsim.exchange.complex.leg_markets import LegMarkets
from mrxsim.exchange.complex.protections import check_shape
from mrxsim.exchange.complex.strategy import Strategy, book_for
from mrxsim.exchange.events import Rejected
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import Side, dollars, quote_name, side_name
from mrxsim.exchange.reasons import Why


def enter(floor: Floor, terms: Terms) -> None:
    assert terms.auction is not None
    book = book_for(floor, terms)
    if isinstance(book, Why):
        floor.events.append(Rejected(terms, floor.common.order_id(), book))
        return
    auction = book.auctions.get(terms.auction.id)
    why = check_access(floor, book, terms)
    if auction is None:
        why = why or _why_absent(floor, terms.auction.id)
    elif terms.auction.mechanism != auction.mechanism:
        why = why or reasons.UNKNOWN_AUCTION.because(f"auction {auction.id} is a {auction.mechanism}")
    elif len(auction.responses) >= limits.AUCTION_RESPONSES:
        why = why or reasons.OVER_LIMIT.because(f"an auction takes {limits.AUCTION_RESPONSES} responses")
    else:
        earlier = _superseded(auction, terms)
        why = why or check_response(floor, book, auction, terms, earlier)
        if why is None:
            if earlier is not None:
                floor.cancel(book, earlier, reasons.SUPERSEDED.because(f"{terms.client_id!r} took its place"))
            auction.responses.append(accept(floor, terms))
            stand(floor, auction.responses[-1])
    if why is not None:
        floor.events.append(Rejected(terms, floor.common.order_id(), why))


def stand(floor: Floor, response: Order) -> None:
    """It has a price and a time priority, but is on no book."""
    response.limit = response.price = response.terms.price or 0
    response.stamp = floor.stamp()


def check_response(
    floor: Floor, book: Book, auction: Auction, terms: Terms, replaced: Order | None
) -> Why | None:
    why = check_auction_order(floor, terms, auction.mechanism)
    if why is not None:
        return why
    side, price = auction.side, terms.price or 0
    if terms.all_or_none or terms.intermarket_sweep or terms.time_in_force == "fok":
        return reasons.INVALID_AUCTION_TERMS.because("a response cannot be all-or-none, FOK or an ISO")
    if terms.badge and terms.capacity != "market-maker":
        return reasons.INVALID_AUCTION_TERMS.because(
            f"badge {terms.badge} responds as a Market Maker, not as a {terms.capacity}"
        )
    if replaced is not None and replaced.terms.badge != terms.badge:
        return reasons.INVALID_AUCTION_TERMS.because(
            f"the response is {replaced.terms.badge}'s, and stays so"
        )
    # A refusal must not give away a side that a Block Order hides.
    if terms.side == side and "side" not in auction.terms.hidden:
        return reasons.INVALID_AUCTION_TERMS.because(
            f"a response to auction {auction.id} must {side_name(-side)}"
        )
    if auction.mechanism == "block":
        return None
    if isinstance(book, Strategy) and (why := check_shape(floor, book, -side, price, auction.mechanism)):
        return why
    problem = (
        ""
        if auction.mechanism == "solicitation"
        else inferior(price, -side, auction.price, "auction's price")
    )
    problem = problem or inferior(price, -side, auction.response_limit, f"starting best {quote_name(-side)}")
    problem = problem or inferior(price, side, best_on_side(floor, book, side), f"best {quote_name(side)}")
    if problem:
        return reasons.RESPONSE_PRICE.because(problem)
    return _check_aggregate(auction, terms, replaced) if auction.mechanism == "pim" else None


def best_on_side(floor: Floor, book: Book, side: Side) -> int | None:
    """For a strategy, the better of its complex book and its legs."""
    return inside(LegMarkets(floor, book), side) if isinstance(book, Strategy) else book.best(side)


def _why_absent(floor: Floor, auction_id: int) -> Why:
    elsewhere = floor.common.auctions.get(auction_id)
    if elsewhere is not None:
        return reasons.UNKNOWN_AUCTION.because(f"auction {auction_id} is in {elsewhere.series}")
    if 0 < auction_id <= floor.common.last_auction_id:
        return reasons.LATE_RESPONSE.because(f"auction {auction_id} has ended")
    return reasons.UNKNOWN_AUCTION.because(f"there has been no auction {auction_id}")


def _superseded(auction: Auction, terms: Terms) -> Order | None:
    """Section 13(c)(4): in a PIM, one Improvement Order for each badge or mnemonic."""
    if auction.mechanism == "pim":
        for response in auction.live_responses():
            if (response.terms.firm, response.terms.badge) == (terms.firm, terms.badge):
                return response
    return None


def _check_aggregate(auction: Auction, terms: Terms, replaced: Order | None) -> Why | None:
    """Section 13(c)(4): a member's several Improvement Orders at one price."""
    others = sum(
        response.remaining
        for response in auction.live_responses()
        if response is not replaced and response.terms.firm == terms.firm and response.price == terms.price
    )
    if others and others + terms.size > auction.size:
        return reasons.RESPONSES_TOO_LARGE.because(
            f"{terms.firm} would have {others + terms.size} at {dollars(terms.price or 0)}, "
            f"above the auction's {auction.size}"
        )
    return None
