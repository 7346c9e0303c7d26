"""Options 3, Section 7: cancels, and Cancel and Replace Orders."""

from typing import Final

from msgspec.structs import replace

from mrxsim.exchange import reasons
from mrxsim.exchange.auctions import changes as auction_changes
from mrxsim.exchange.auctions.responses import check_response
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.entry import check_access, check_order, place
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.commands import Cancel, CancelOrders, ComplexTerms, Replace, Terms
from mrxsim.exchange.complex.legs import check_legs
from mrxsim.exchange.events import ChangeRefused, Replaced
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import side_name
from mrxsim.exchange.reasons import Why

_TIME_IN_FORCE_CHANGES: Final = {("day", "gtc"), ("day", "ioc"), ("gtc", "day"), ("gtc", "ioc")}
_ON_REQUEST: Final = reasons.REQUESTED.because("the member asked")
_UNSOLICITED: Final = reasons.REQUESTED.because("a certification case asked, not the member")


def cancel_order(floor: Floor, request: Cancel) -> None:
    order = _own_order(floor, request, request.session, request.firm)
    if order is None:
        return
    book = floor.books[order.terms.series]
    if request.series and request.series != book.series.id:
        why: Why | None = reasons.SERIES_MISMATCH.because(
            f"the order is in {book.series.id}, not {request.series}"
        )
    else:
        cause = _ON_REQUEST if request.client_id else _UNSOLICITED
        why = _cancel(floor, book, order, cause, request.client_id)
    if why is not None:
        floor.events.append(ChangeRefused(request, why, order.id, order.filled))


def cancel_orders(floor: Floor, command: CancelOrders) -> None:
    sessions = set(command.sessions)
    for order in floor.open_orders():
        terms = order.terms
        if (
            order.remaining
            and command.firm in ("", terms.firm)
            and (not sessions or terms.session in sessions)
        ):
            _cancel(floor, floor.books[terms.series], order, command.why)


def _cancel(floor: Floor, book: Book, order: Order, why: Why, request_id: str = "") -> Why | None:
    """Returns what stands in the way, if anything."""
    auction = auction_changes.auction_of(book, order) if book.auctions else None
    if auction is not None and (refusal := auction_changes.check_cancel(auction, order)) is not None:
        return refusal
    floor.cancel(book, order, why, request_id)
    if auction is not None:
        auction_changes.cancelled(floor, auction, order, why)
    return None


def replace_order(floor: Floor, request: Replace) -> None:
    order = _own_order(floor, request, request.terms.session, request.terms.firm)
    if order is None:
        return
    book = floor.books[order.terms.series]
    terms = with_inherited(order.terms, request)
    why = (
        check_access(floor, book, terms)
        or _check_change(order.terms, terms)
        or (None if terms.complex is None else check_legs(floor.listing, terms.complex.legs))
        or _check_auction_change(floor, book, order, terms, request)
    )
    # A stop that has been elected stays so, unless it is given a new stop price.
    elected = order.elected and terms.stop_price == order.terms.stop_price
    if why is not None:
        floor.events.append(ChangeRefused(request, why, order.id, order.filled))
    elif terms.size <= order.filled:
        detail = f"the new size is {terms.size}, and {order.filled} have filled"
        floor.cancel(book, order, reasons.REPLACED_BELOW_FILLED.because(detail))
    elif (why := _check_replacement(floor, book, order, terms, elected)) is not None:
        floor.events.append(ChangeRefused(request, why, order.id, order.filled))
        floor.cancel(book, order, reasons.REPLACE_REFUSED.because(reasons.explain(why)))
    else:
        order.elected = elected
        _restate(floor, book, order, terms)


def _check_auction_change(
    floor: Floor, book: Book, order: Order, terms: Terms, request: Replace
) -> Why | None:
    auction, asked = auction_changes.auction_of(book, order), request.terms.auction
    if auction is not None and order not in auction.responses:
        return auction_changes.check_change(floor, book, auction, order, terms, asked)
    return (
        None if asked is None else reasons.INSTRUCTION_MISMATCH.because("only a contra order has auto-match")
    )


def _check_replacement(floor: Floor, book: Book, order: Order, terms: Terms, elected: bool) -> Why | None:
    auction = auction_changes.auction_of(book, order)
    if auction is None:
        return check_order(floor, book, terms, elected)
    return None if order is auction.contra else check_response(floor, book, auction, terms, order)


def _own_order(floor: Floor, request: Cancel | Replace, session: str, firm: str) -> Order | None:
    order = floor.orders.get((session, request.original_id))
    if order is not None and order.terms.firm == firm:
        return order
    detail = f"{session} has no open order of {firm} whose latest ClOrdID is {request.original_id!r}"
    floor.events.append(ChangeRefused(request, reasons.TARGET_NOT_FOUND.because(detail)))
    return None


def with_inherited(old: Terms, request: Replace) -> Terms:
    new = request.terms
    return replace(
        new,
        time_in_force=old.time_in_force if request.keep_time_in_force else new.time_in_force,
        routing=old.routing,
        auction=old.auction,
        complex=_inherited_protection(old.complex, new.complex),
        badge=new.badge if new.sub_account else old.badge,
        preferred=new.preferred or old.preferred,
        account=new.account or old.account,
        text=new.text or old.text,
        give_up=new.give_up or old.give_up,
        sub_account=new.sub_account or old.sub_account,
    )


def _inherited_protection(old: ComplexTerms | None, new: ComplexTerms | None) -> ComplexTerms | None:
    if old is None or new is None or new.do_not_trade_through is not None:
        return new
    return replace(new, do_not_trade_through=old.do_not_trade_through)


def _check_change(old: Terms, new: Terms) -> Why | None:
    """A change that no replace may make. The original stands."""
    if new.series != old.series:
        return reasons.SERIES_CHANGED.because(f"the order is in {old.series}")
    if new.side != old.side:
        return reasons.SIDE_MISMATCH.because(f"the order is a {side_name(old.side)}")
    if new.capacity != old.capacity:
        return reasons.CAPACITY_MISMATCH.because(f"the order's is {old.capacity}")
    before, after = old.time_in_force, new.time_in_force
    if before != after and (before, after) not in _TIME_IN_FORCE_CHANGES:
        return reasons.TIME_IN_FORCE_MISMATCH.because(f"{before.upper()} cannot become {after.upper()}")
    if new.all_or_none != old.all_or_none:
        return reasons.INSTRUCTION_MISMATCH.because("a replace cannot add or remove all-or-none")
    if old.opening_sweep:
        return reasons.INSTRUCTION_MISMATCH.because("an Opening Sweep is cancelled and entered again")
    if new.size <= 0:
        return reasons.INVALID_SIZE.because(f"the size is {new.size}; send a cancel instead")
    return None


def _priority_lost(old: Terms, new: Terms) -> str:
    """The change that costs the order its place, if any."""
    if new.price != old.price or new.stop_price != old.stop_price:
        return "the price changed"
    if new.size > old.size:
        return "the size rose"
    if new.display_size != old.display_size or (old.display_size is not None and new.size != old.size):
        return "the shown or hidden size of a Reserve Order changed"
    if new.time_in_force == "ioc" and new.auction is None:
        return "an IOC order does not rest"
    return ""


def _restate(floor: Floor, book: Book, order: Order, terms: Terms) -> None:
    old = order.terms
    floor.orders[terms.session, terms.client_id] = floor.orders.pop((old.session, old.client_id))
    order.terms = terms
    remaining = terms.size - order.filled
    lost = _priority_lost(old, terms)
    if lost:
        why = reasons.PRIORITY_LOST.because(lost)
    else:
        why = reasons.PRIORITY_KEPT.because("the price is the same and the size is no larger")
    floor.events.append(
        Replaced(terms, order.id, order.filled, remaining, order.notional, old, why, order.leg_notionals())
    )
    if auction_changes.auction_of(book, order) is not None:
        auction_changes.restated(floor, order, remaining, bool(lost))
    elif lost:
        floor.release(book, order)
        order.remaining = remaining
        order.received = floor.now
        place(floor, book, order)
    elif order.resting:
        book.sides[order.side].resize(order, remaining, min(order.shown, remaining))
        floor.touched[book] = None
    else:
        order.remaining = remaining
