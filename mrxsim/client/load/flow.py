"""The requests themselves, made so that a healthy venue refuses none.

Each series has a centre price. Orders that trade come in matching pairs at the centre. Orders that are
cancelled or replaced, and quotes, rest a few steps away, where no fill can overtake a cancel.
"""

from random import Random
from typing import Final

from mrxsim.client.load.session import LoadSession, Request
from mrxsim.dialect.values import series_fields
from mrxsim.exchange.listings import Series
from mrxsim.exchange.prices import BUY, CENT, DOLLAR, INCREMENTS, SELL, dollars

_STEPS: Final = 5
_LEAST_CENTRE: Final = 10 * CENT
_RESTING: Final = 5  # that a session keeps in stock; once it has them, its new orders trade
_SIDES: Final = (b"1", b"2")
_CHEAP: Final = 30 * CENT


class Ladder:
    """A series, and the prices to use in it."""

    def __init__(self, series: Series, bid: int | None, offer: int | None) -> None:
        increments = INCREMENTS[series.category]
        known = [price for price in (bid, offer) if price is not None] or [DOLLAR]
        centre = max(increments.round_inferior(sum(known) // len(known), BUY), _LEAST_CENTRE)
        self.series_id = series.id
        self.cheap = centre < _CHEAP
        self.fields = series_fields(series).encode()
        self.centre = dollars(centre).encode()
        # An auction may not start behind the book, and may use any cent.
        self.auction = dollars(max(centre, bid or 0) if offer else centre).encode()
        self.away: list[list[bytes]] = []
        for side in (BUY, SELL):
            prices = [centre]
            for _ in range(_STEPS):
                prices.append(increments.inferior(prices[-1], side) or prices[-1])
            self.away.append([dollars(price).encode() for price in prices[1:]])


class Flow:
    """The same seed and calls give the same requests, unless someone else trades with a resting order."""

    def __init__(self, ladders: list[Ladder], seed: int | None, keeps_stock: bool = True) -> None:
        self._ladders = ladders
        self._bits = Random(seed).getrandbits
        self._stock = _RESTING if keeps_stock else 0
        self._unmatched: tuple[Ladder, int, int] | None = None

    def send(self, session: LoadSession, kind: str, due: int) -> str:
        """Gives the kind that was sent: with nothing to cancel or replace, it is an order."""
        bits = self._bits(48)
        index, side = (bits >> 24) % len(self._ladders), bits & 1
        size, step = 1 + (bits >> 1 & 255) % 10, (bits >> 9 & 255) % _STEPS
        ladder, resting = self._ladders[index], session.resting
        if kind == "quotes":
            _quote(session, (kind, due), ladder, step, 10 * size)
        elif kind == "auctions":
            _facilitate(session, (kind, due), ladder, side, 50 * size)
        elif kind != "orders" and resting:
            original = next(iter(resting))
            index, side = resting.pop(original)
            session.originals[session.next_out] = original
            if kind == "cancels":
                cancel(session, (kind, due), original)
            else:
                ladder = self._ladders[index]
                resting[session.next_out] = (index, side)
                terms = b"40=2\x0144=%b\x0141=%b%d\x01" % (ladder.away[side][step], session.prefix, original)
                _order(session, (kind, due), b"G", ladder.fields, side, size, terms)
        else:
            if kind != "orders" or len(resting) < self._stock:
                resting[session.next_out] = (index, side)
                price = ladder.away[side][step]
            else:
                ladder, side, size = self._pair(ladder, side, size)
                session.trading[session.next_out] = None
                price = ladder.centre
            kind = "orders"
            _order(session, (kind, due), b"D", ladder.fields, side, size, b"40=2\x0144=%b\x01" % price)
        return kind

    def _pair(self, ladder: Ladder, side: int, size: int) -> tuple[Ladder, int, int]:
        second, self._unmatched = self._unmatched, None
        if second is not None:
            return second
        self._unmatched = (ladder, 1 - side, size)
        return ladder, side, size


def probe(session: LoadSession, series: Series, side: int) -> None:
    """A market order for one contract, whose fill shows the price. An order session has no market data."""
    _order(session, ("probe", 0), b"D", series_fields(series).encode(), side, 1, b"40=1\x0159=3\x01")


def withdraw(session: LoadSession, has_quotes: bool) -> None:
    """Take back all that may still be on the book."""
    for original in (*session.resting, *session.trading):
        cancel(session, ("withdrawal", 0), original)
    session.resting.clear()
    session.trading.clear()
    if has_quotes:
        session.request(
            ("withdrawal", 0), b"Z", b"117=%b%d\x01298=4\x01" % (session.prefix, session.next_out)
        )


def cancel(session: LoadSession, request: Request, original: int) -> None:
    prefix = session.prefix
    body = b"11=%b%d\x0141=%b%d\x0160=%b\x01" % (prefix, session.next_out, prefix, original, session.time)
    session.request(request, b"F", body)


def _order(
    session: LoadSession, request: Request, msg_type: bytes, series: bytes, side: int, size: int, terms: bytes
) -> None:
    values = (session.prefix, session.next_out, series, _SIDES[side], size, terms, session.time)
    session.request(
        request, msg_type, b"11=%b%d\x01%b54=%b\x0138=%d\x01%b60=%b\x0177=O\x01204=1\x01" % values
    )


def _quote(session: LoadSession, request: Request, ladder: Ladder, step: int, size: int) -> None:
    bids, offers = ladder.away
    values = (session.prefix, session.next_out, ladder.fields, bids[step], size, offers[step], size)
    session.request(request, b"S", b"117=%b%d\x01%b132=%b\x01134=%d\x01133=%b\x01135=%d\x01" % values)


def _facilitate(session: LoadSession, request: Request, ladder: Ladder, side: int, size: int) -> None:
    """Unlike a PIM, a facilitation may start while another runs in the series."""
    name = b"%b%d" % (session.prefix, session.next_out)
    terms = (name, size, ladder.auction, session.time, ladder.fields)
    body = b"548=%b\x019373=F\x0138=%d\x0140=2\x0144=%b\x0160=%b\x01%b552=2\x01" % terms
    body += b"11=%b\x0154=%b\x0177=O\x01204=0\x01" % (name, _SIDES[side])
    body += b"11=%bC\x0154=%b\x0177=O\x01204=1\x01" % (name, _SIDES[1 - side])
    session.request(request, b"s", body)
