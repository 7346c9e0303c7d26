"""One auction, while it runs and after."""

from msgspec import Struct

from mrxsim.exchange.book.order import Order
from mrxsim.exchange.commands import AuctionTerms
from mrxsim.exchange.reasons import Why


class Award(Struct, frozen=True):
    """Contracts of the Agency Order, given to one party at one price."""

    order: Order
    price: int
    size: int
    why: Why


class Outcome(Struct, frozen=True):
    why: Why
    awards: list[Award] = []


class Auction:
    def __init__(self, agency: Order, contra: Order | None, started: int, ends: int) -> None:
        terms = agency.terms
        assert terms.auction is not None
        self.terms: AuctionTerms = terms.auction
        self.id = terms.auction.id
        self.mechanism = terms.auction.mechanism
        self.series = terms.series
        self.side = agency.side
        self.size = agency.remaining
        self.price = agency.limit
        self.agency = agency
        self.contra = contra
        self.started = started
        self.ends = ends
        self.response_limit: int | None = None  # the best price on the responses' side, at the start
        self.responses: list[Order] = []  # those that were pulled too
        self.outcome: Outcome | None = None

    def live_responses(self) -> list[Order]:
        return [response for response in self.responses if response.remaining]
