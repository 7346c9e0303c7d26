"""Section 15(a)(1): Order Price Protection, Market Order Spread Protection and the size limit."""

from mrxsim.exchange import reasons
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import BUY, SELL, Side, dollars, quote_name, side_name
from mrxsim.exchange.reasons import Why


def check_size(floor: Floor, size: int) -> Why | None:
    limit = floor.common.settings.max_order_size
    return reasons.SIZE_LIMIT.because(f"{size} contracts is above {limit}") if size > limit else None


def check_order_price(floor: Floor, book: Book, side: Side, limit: int) -> Why | None:
    reference = book.best(-side)
    if reference is None or side * limit <= side * reference:
        return None
    settings = floor.common.settings
    percent = settings.opp_low_percent if reference <= settings.opp_low_price else settings.opp_percent
    by_percent = reference * percent // 100
    amount = settings.opp_amount.at(floor.listing.category, reference)
    bound = reference + side * max(by_percent, amount)
    if side * limit <= side * bound:
        return None
    reason, beyond, sign = (
        (reasons.PRICE_ABOVE_OFFER, "above", "plus")
        if side == BUY
        else (reasons.PRICE_BELOW_BID, "below", "minus")
    )
    band = f"{percent}%" if by_percent >= amount else dollars(amount)
    return reason.because(
        f"{side_name(side)} at {dollars(limit)} is {beyond} {dollars(bound)} "
        f"({quote_name(-side)} {dollars(reference)} {sign} {band})"
    )


def check_limit_state(floor: Floor) -> Why | None:
    """Section 9: no market order while the underlying is in a Limit or Straddle State."""
    if floor.underlying in ("limit-state", "straddle-state"):
        return reasons.LIMIT_STATE.because(f"{floor.listing.symbol} is in a {floor.underlying}")
    return None


def check_market_order(floor: Floor, book: Book, side: Side) -> Why | None:
    """No bid counts as a bid of zero. With no offer there is no width, and only a sell can go on."""
    bid, offer = book.national_best(BUY) or 0, book.national_best(SELL)
    if offer is None:
        return reasons.NO_OFFER.because(f"nobody offers {book.series.id}") if side == BUY else None
    widest = floor.common.settings.market_order_spread.at(floor.listing.category, bid)
    if offer - bid <= widest:
        return None
    return reasons.MARKET_ORDER_SPREAD.because(
        f"the NBBO of {dollars(bid)} to {dollars(offer)} is wider than {dollars(widest)}"
    )
