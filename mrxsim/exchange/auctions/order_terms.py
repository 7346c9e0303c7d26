"""What every order in an auction must be, whether it starts the auction or responds."""

from mrxsim.exchange import reasons
from mrxsim.exchange.book.order_types import check_price, check_whole_size
from mrxsim.exchange.commands import CROSSES, Mechanism, Terms
from mrxsim.exchange.complex.protections import check_leg_sizes, check_net_price
from mrxsim.exchange.floor import Floor
from mrxsim.exchange.prices import INCREMENTS
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.risk.price_checks import check_size


def check_auction_order(floor: Floor, terms: Terms, mechanism: Mechanism) -> Why | None:
    """An auction trades in cents in every class. A cross keeps to the class's increments."""
    why = check_whole_size(terms.size) or check_size(floor, terms.size)
    if why is not None:
        return why
    if terms.order_type != "limit" or terms.price is None or terms.stop_price is not None:
        return reasons.INVALID_AUCTION_TERMS.because("it must be a limit order")
    if terms.time_in_force not in ("day", "ioc", "fok") or terms.expire_date is not None:
        return reasons.INVALID_AUCTION_TERMS.because("it ends with its auction, so cannot be GTC, GTD or OPG")
    if terms.display_size is not None or terms.display_range is not None or terms.routing == "post":
        return reasons.INVALID_AUCTION_TERMS.because("it cannot be a Reserve or Add Liquidity Only Order")
    increments = floor.increments if mechanism in CROSSES else INCREMENTS["penny-all"]
    limit = None if terms.auction is None else terms.auction.auto_match_price
    if terms.complex is not None:
        if terms.intermarket_sweep:
            return reasons.INVALID_COMPLEX_ORDER.because("it cannot be an ISO")
        return (
            check_leg_sizes(floor, terms)
            or check_net_price(terms, terms.price)
            or check_net_price(terms, limit or 0)
        )
    return check_price(terms.price, increments) or (None if limit is None else check_price(limit, increments))
