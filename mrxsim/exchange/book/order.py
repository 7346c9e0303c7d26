"""Live trading interest."""

from mrxsim.exchange.commands import Terms
from mrxsim.exchange.prices import no_limit


class Order:
    """An order or one side of a quote. While it rests, only its level may change its sizes."""

    __slots__ = (
        "customer",
        "filled",
        "id",
        "limit",
        "notional",
        "price",
        "rank",
        "remaining",
        "resting",
        "shown",
        "side",
        "stamp",
        "terms",
    )

    def __init__(self, order_id: int, terms: Terms) -> None:
        self.id = order_id
        self.terms = terms
        self.side = terms.side
        self.customer = terms.capacity == "customer"  # a Priority Customer, so no professional
        self.limit = no_limit(terms.side) if terms.price is None else terms.price
        self.remaining = terms.size
        self.filled = 0
        self.notional = 0
        self.resting = False
        self.price = 0  # where it is booked
        self.shown = 0
        self.stamp = 0  # time priority
        self.rank = (0, 0)  # its place in its pool
