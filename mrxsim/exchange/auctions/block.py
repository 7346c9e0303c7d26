"""Options 3, Section 11(a): the Block Order Mechanism. Unverified."""

from mrxsim.exchange import reasons
from mrxsim.exchange.auctions.auction import Outcome
from mrxsim.exchange.auctions.competition import Competition, total
from mrxsim.exchange.auctions.price_tests import outside_away
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.levels import Pool
from mrxsim.exchange.prices import better, dollars


def conclude(competition: Competition, book: Book) -> Outcome:
    """One price: the best for the block order of those that trade the most, within the NBBO."""
    auction = competition.auction
    side, terms = auction.side, auction.agency.terms
    own = book.sides[side].best
    lowest = better(side, None if own is None else own.price, book.away_best[side])
    pools: list[Pool] = []
    price = 0
    for pool in competition.pools():
        at = better(side, pool.price, lowest) or 0
        if side * at > side * auction.price or outside_away(book, at, -side) or total(pools) >= auction.size:
            break
        pools.append(pool)
        price = at
    size = min(auction.size, total(pools))
    if not size:
        return Outcome(reasons.BLOCK_UNFILLED.because("nothing could trade within its limit and the NBBO"))
    if size < auction.size and (terms.time_in_force == "fok" or terms.all_or_none):
        return Outcome(reasons.ALL_OR_NONE.because(f"only {size} of {auction.size} could trade"))
    why = reasons.AUCTION_TRADED.because(
        f"{size} of {auction.size} traded at the block price, {dollars(price)}"
    )
    return Outcome(why, competition.best_first(pools, price))
