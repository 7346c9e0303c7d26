"""Section 20(b): the Theoretical Price, or why the Exchange must determine it."""

from msgspec import Struct

from mrxsim.exchange import reasons
from mrxsim.exchange.events import Evidence, Fill, Trade
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import BUY, Side, better, dollars
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.review.evidence import WINDOW, is_wide
from mrxsim.exchange.times import MILLISECOND


class TheoreticalPrice(Struct, frozen=True):
    price: int
    source: str


def is_customer(party: Fill) -> bool:
    """Section 20(a): neither a broker-dealer nor a Professional."""
    return party.terms.capacity == "customer"


def theoretical_price(floor: Floor, trade: Trade, side: Side) -> TheoreticalPrice | Why:
    """`side` is the one that is said to have erred."""
    evidence, when = _evidence(floor, trade, side)
    name = "NBO" if side == BUY else "NBB"
    nbbo = f"{_text(evidence.bid)} to {_text(evidence.offer)} {when}"
    wide = is_wide(floor, evidence.bid, evidence.offer)
    if trade.buy.liquidity == "opening" and (wide or evidence.bid is None):
        return reasons.PRICE_AT_OPENING.because(f"it traded in the opening, and the NBBO was {nbbo}")
    if evidence.bid is not None and evidence.offer is not None and evidence.bid > evidence.offer:
        return reasons.NO_VALID_QUOTES.because(f"the NBBO was crossed, {nbbo}")
    price = _best_valid(evidence, trade, -side)
    if price is None:
        return reasons.NO_VALID_QUOTES.because(
            f"there was no {name} {when}, but for any of the parties' own quotes"
        )
    if wide and (why := _check_wide_quote(floor, trade, evidence, nbbo)) is not None:
        return why
    if price != (evidence.offer if side == BUY else evidence.bid):
        when += ", without the parties' own quotes"
    return TheoreticalPrice(price, f"the {name} {when}")


def _evidence(floor: Floor, trade: Trade, side: Side) -> tuple[Evidence, str]:
    """An order that filled at several prices is judged by the market that it arrived to."""
    if trade.buy.liquidity == "opening":  # whatever its orders did before a halt
        return trade.evidence, "just before the opening"
    for party in (trade.party(side), trade.party(-side)):
        several = party.notional != party.filled * trade.price or party.order_id in floor.common.spread_orders
        if several and party.arrival is not None:
            return party.arrival, "just before the order arrived"
        if several and party is trade.party(trade.incoming_side):
            return trade.evidence, "just before the order arrived"
    return trade.evidence, "just before the trade"


def _best_valid(evidence: Evidence, trade: Trade, side: Side) -> int | None:
    """Section 20(b)(2): either party's own quotes on the Exchange are not valid."""
    by_owner = evidence.bids if side == BUY else evidence.offers
    if not by_owner:
        return evidence.bid if side == BUY else evidence.offer
    best = None
    for firm, price in by_owner:
        if firm not in (trade.buy.terms.firm, trade.sell.terms.firm):
            best = better(side, best, price)
    return best


def _check_wide_quote(floor: Floor, trade: Trade, evidence: Evidence, nbbo: str) -> Why | None:
    """Section 20(b)(3)."""
    if evidence.was_narrow:
        return reasons.WIDE_QUOTE.because(f"the NBBO was {nbbo}, and narrower in the 10 seconds before")
    opened_at = trade.evidence.opened_at
    if not opened_at or not (is_customer(trade.buy) or is_customer(trade.sell)):
        return None
    if opened_at in floor.book(trade.series).narrow_openings:
        return reasons.WIDE_AFTER_OPENING.because(
            f"the NBBO was {nbbo}, and narrower in the 10 seconds after the opening"
        )
    if floor.now < opened_at + WINDOW:
        wait_ms = -((floor.now - opened_at - WINDOW) // MILLISECOND)
        return reasons.WIDE_AFTER_OPENING.because(
            f"the NBBO was {nbbo}, and may still narrow in the 10 seconds after the opening, "
            f"which end in {wait_ms} ms"
        )
    return None


def _text(price: int | None) -> str:
    return "none" if price is None else dollars(price)
