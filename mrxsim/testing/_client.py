"""A blocking order session, on which every call returns all that it caused."""

import re
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from decimal import Decimal
from itertools import count
from typing import Final, Literal

from mrxsim.client.session import FixClient
from mrxsim.client.wire import Message

Side = Literal["buy", "sell"]
Price = str | Decimal
Tags = Mapping[int, object]

_OSI: Final = re.compile(r"([A-Z0-9]{1,6})([0-9]{6})([CP])([0-9]{8})")
_SIDES: Final = {"buy": 1, "sell": 2}
_ids = count(1)  # shared, since a session that logs on again must not repeat a ClOrdID


class Report:
    """An application message or a Reject. A field that it lacks is None. `report[tag]` is any tag."""

    def __init__(self, message: Message) -> None:
        self._message = message
        self.msg_type: str = message.type
        self.cl_ord_id: str | None = self.get(11)
        self.order_id: str | None = self.get(37)
        self.exec_type: str | None = self.get(150)
        self.ord_status: str | None = self.get(39)
        self.last_shares: int | None = self._size(32)
        self.last_px: Decimal | None = Decimal(message[31]) if 31 in message else None
        self.cum_qty: int | None = self._size(14)
        self.leaves_qty: int | None = self._size(151)
        self.text: str | None = self.get(58)

    def get(self, tag: int) -> str | None:
        """The first value of a tag."""
        return self._message.get(tag) if tag in self._message else None

    def __getitem__(self, tag: int) -> str:
        if tag not in self._message:
            raise KeyError(f"tag {tag} is not in {self!r}")
        return self._message[tag]

    def __contains__(self, tag: int) -> bool:
        return tag in self._message

    def __repr__(self) -> str:
        return repr(self._message)

    def _size(self, tag: int) -> int | None:
        text = self._message.get(tag)
        return int(text) if text.isascii() and text.isdigit() else None


class Client:
    """From `Venue.log_on`. Each call returns what the session has been sent since the last call.

    `tags` are added to a message or replace its own; a value of None leaves a tag out.
    """

    def __init__(self, session: FixClient) -> None:
        self._session = session

    def buy(self, series: str, size: int, price: Price | None, *, tags: Tags | None = None) -> list[Report]:
        """A firm's day order, to open. With no price it is a market order."""
        return self._send("D", _order(series, "buy", size, price), tags)

    def sell(self, series: str, size: int, price: Price | None, *, tags: Tags | None = None) -> list[Report]:
        return self._send("D", _order(series, "sell", size, price), tags)

    def cancel(self, order: Report, *, tags: Tags | None = None) -> list[Report]:
        """`order` is any report with the order's present ClOrdID."""
        return self._send("F", {41: order[11]}, tags)

    def request(self, msg_type: str, tags: Tags | Iterable[tuple[int, object]]) -> list[Report]:
        """Any message, with exactly this body. Give pairs for a repeating group."""
        pairs = tags.items() if isinstance(tags, Mapping) else tags
        self._session.send(msg_type, [(tag, value) for tag, value in pairs if value is not None])
        return self.receive()

    def receive(self) -> list[Report]:
        """It does not wait for more: an empty list means that nothing was sent."""
        return [Report(message) for message in self._session.barrier()]

    def close(self) -> None:
        """Log out, if the venue is still there."""
        self._session.__exit__()

    def _send(self, msg_type: str, own: dict[int, object], tags: Tags | None) -> list[Report]:
        usual = {11: f"T{next(_ids)}", 60: datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S")}
        return self.request(msg_type, {**usual, **own, **(tags or {})})


def _order(series: str, side: Side, size: int, price: Price | None) -> dict[int, object]:
    found = _OSI.fullmatch(series)
    if found is None:
        raise ValueError(f"{series!r} is not a series id such as XYZ271217C00100000")
    symbol, day, kind, strike = found.groups()
    contract = {55: symbol, 541: f"20{day}", 201: int(kind == "C"), 202: f"{Decimal(strike) / 1000:f}"}
    limit = {40: 1} if price is None else {40: 2, 44: price_text(price)}
    return {**contract, 54: _SIDES[side], 38: size, **limit, 77: "O", 204: 1}


def price_text(price: Price) -> str:
    return f"{price:f}" if isinstance(price, Decimal) else price
