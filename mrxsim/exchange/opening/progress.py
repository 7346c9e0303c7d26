"""How far one series has come in the Opening Process."""

from typing import Literal

from mrxsim.exchange.book.order import Order
from mrxsim.exchange.prices import Side

Stage = Literal["waiting", "imbalance", "route-timer", "routable"]


class Progress:
    __slots__ = ("messages", "stage", "sweeps")

    def __init__(self) -> None:
        self.stage: Stage = "waiting"
        self.messages = 0  # Imbalance Messages sent
        self.sweeps: dict[tuple[str, Side, int], Order] = {}  # by badge, side and price
