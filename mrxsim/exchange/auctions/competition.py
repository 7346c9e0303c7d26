"""Who competes for an Agency Order, and how one price is shared. Unverified. Nothing here trades."""

from collections.abc import Callable

from mrxsim.exchange import reasons
from mrxsim.exchange.allocation import allocate, pool_of, round_up
from mrxsim.exchange.auctions.auction import Auction, Award
from mrxsim.exchange.book.book import Book
from mrxsim.exchange.book.levels import Pool
from mrxsim.exchange.book.order import Order
from mrxsim.exchange.prices import dollars


class Competition:
    """The responses, and the resting orders and quotes, at the auction's price or better."""

    def __init__(self, auction: Auction, book: Book, recompute: bool) -> None:
        self.auction = auction
        self.recompute = recompute
        self.moved: dict[Order, int] = {}  # complex interest that counts at another price than its own
        side = auction.side
        self.orders = [response for response in auction.live_responses() if response.side != side]
        for response in self.orders:
            response.shown = min(response.remaining, auction.size)  # a response counts only up to this
        for level in book.sides[-side].best_first():
            if side * level.price > side * auction.price:
                break
            self.orders += level.orders()
        self.keep(lambda order: side * order.price <= side * auction.price)

    def keep(self, wanted: Callable[[Order], bool]) -> None:
        self.orders = [order for order in self.orders if wanted(order)]

    def price_of(self, order: Order) -> int:
        return self.moved.get(order, order.price)

    def pools(self, best: int | None = None) -> list[Pool]:
        """Best for the Agency Order first. Interest priced better than `best` counts at `best`."""
        side = self.auction.side
        by_price: dict[int, list[Order]] = {}
        for order in self.orders:
            own = self.price_of(order)
            price = best if best is not None and side * own < side * best else own
            by_price.setdefault(price, []).append(order)
        return [pool_of(price, by_price[price]) for price in sorted(by_price, key=lambda price: side * price)]

    def share(self, pool: Pool, size: int, price: int | None = None) -> list[Award]:
        """Section 10 with no entitlement."""
        at = pool.price if price is None else price
        return [Award(s.order, at, s.size, s.why) for s in allocate(pool, size, self.recompute)]

    def best_first(self, pools: list[Pool], price: int | None = None) -> list[Award]:
        """Each at its own price, unless all are to have one."""
        awards: list[Award] = []
        left = self.auction.size
        for pool in pools:
            awards += self.share(pool, left, price)
            left -= min(left, pool.remaining)
        return awards

    def with_contra(self, pools: list[Pool], contra_price: int) -> list[Award]:
        """For PIM and Facilitation: the Agency Order fills in full, since the contra takes what is left."""
        auction = self.auction
        side, contra, terms = auction.side, auction.contra, auction.terms
        assert contra is not None
        awards: list[Award] = []
        left = auction.size
        for pool in pools:
            if side * pool.price > side * contra_price or not left:
                break
            limit = terms.auto_match_price
            matching = terms.auto_match and (limit is None or side * pool.price >= side * limit)
            if pool.price == contra_price or (matching and 2 * pool.remaining >= left):
                return awards + self._final_price(contra, pool, left)
            size = min(left, pool.remaining)
            awards += self.share(pool, size)
            left -= size
            if matching:
                why = reasons.AUTO_MATCH.because(f"matches the {size} of others at {dollars(pool.price)}")
                awards.append(Award(contra, pool.price, size, why))
                left -= size
        return awards + self._final_price(contra, Pool(contra_price), left)

    def _final_price(self, contra: Order, pool: Pool, left: int) -> list[Award]:
        """Priority Customers, the contra's share of the original size, the others, and the contra again."""
        percent, whole = self.auction.terms.contra_percent, self.auction.size
        customers = min(left, sum(order.shown for order in pool.customers))
        guaranteed = min(round_up(percent * whole, 100), left - customers)
        awards = self.share(pool, left - guaranteed)
        rest = left - guaranteed - sum(award.size for award in awards)
        if guaranteed + rest:
            detail = (
                f"{guaranteed} as its share ({percent}% of {whole}, rounded up, and at most the "
                f"{left - customers} left after Priority Customers), and {rest} that nobody else took"
            )
            award = Award(contra, pool.price, guaranteed + rest, reasons.CONTRA_SHARE.because(detail))
            first = sum(other.why.code == reasons.PRIORITY_CUSTOMER.code for other in awards)
            awards.insert(first, award)
        return awards


def total(pools: list[Pool]) -> int:
    return sum(pool.remaining for pool in pools)
