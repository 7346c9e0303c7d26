"""Cancels and replaces of the orders in an auction."""

from mrxsim.exchange import reasons
from mrxsim.exchange.auctions import life_cycle, responses
from mrxsim.exchange.auctions.auction import Auction, Outcome
from mrxsim.exchange.auctions.order_terms import check_auction_order
from mrxsim.exchange.auctions.price_tests import inferior
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.commands import AuctionTerms, Terms
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import quote_name
from mrxsim.exchange.reasons import Why


def auction_of(book: Book, order: Order) -> Auction | None:
    return None if order.terms.auction is None else book.auctions.get(order.terms.auction.id)


def check_cancel(auction: Auction, order: Order) -> Why | None:
    """A PIM guarantees its Agency Order a fill, so not even a kill switch or a disconnect stops it."""
    if auction.mechanism == "pim" and order in (auction.agency, auction.contra):
        return reasons.AUCTION_FIXED.because(f"PIM {auction.id} cannot be cancelled")
    return None


def cancelled(floor: Floor, auction: Auction, order: Order, why: Why) -> None:
    """Without either of the orders that started it, the auction is over."""
    if order in (auction.agency, auction.contra):
        detail = f"{order.terms.client_id!r} was cancelled. {reasons.explain(why)}"
        life_cycle.end(floor, auction, Outcome(reasons.AUCTION_WITHDRAWN.because(detail)))


def check_change(
    floor: Floor, book: Book, auction: Auction, order: Order, new: Terms, asked: AuctionTerms | None
) -> Why | None:
    """For an order that started the auction. Only a PIM's contra may change, and only to improve."""
    side, price = auction.side, new.price or 0
    if auction.mechanism != "pim" or order is not auction.contra:
        return reasons.AUCTION_FIXED.because(f"this side of {auction.mechanism} {auction.id} cannot change")
    if new.size != order.terms.size:
        return reasons.AUCTION_FIXED.because(f"the contra's size must stay {order.terms.size}")
    fixed = auction.terms
    if asked is not None and (asked.auto_match, asked.auto_match_price) != (
        fixed.auto_match,
        fixed.auto_match_price,
    ):
        return reasons.AUCTION_FIXED.because("auto-match is fixed at entry")
    problem = inferior(price, -side, order.limit, "contra's price", strictly=True) or inferior(
        price, side, responses.best_on_side(floor, book, side), f"best {quote_name(side)}"
    )
    return check_auction_order(floor, new, "pim") or (
        reasons.RESPONSE_PRICE.because(problem) if problem else None
    )


def restated(floor: Floor, order: Order, remaining: int, priority_lost: bool) -> None:
    order.remaining = remaining
    if priority_lost:
        responses.stand(floor, order)
