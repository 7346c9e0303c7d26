"""What every quote and data session is told unasked. These are simulator extensions."""

from collections.abc import Callable, Iterable
from typing import Final

from mrxsim.dialect.catalog import Catalog
from mrxsim.dialect.port import Port
from mrxsim.dialect.values import MECHANISM_CODES, SIDE_CODES, date_text, price_text
from mrxsim.exchange.commands import Leg, Terms
from mrxsim.exchange.complex.legs import is_stock
from mrxsim.exchange.events import Imbalance, State
from mrxsim.exchange.prices import BUY, dollars

_STATUS_CODES: Final[dict[State, int]] = {"halted": 2, "open": 17, "closed": 18, "pre-open": 21}


class Notices:
    """Like a feed, they go only to sessions that are logged on."""

    def __init__(self, ports: Iterable[Port], catalog: Catalog, time: Callable[[Port], str]) -> None:
        self._ports = [port for port in ports if port.options.role in ("quote", "data")]
        self._catalog = catalog
        self._time = time

    def status(self, series: Iterable[str], state: State) -> None:
        if self._listeners():
            for name in series:
                self._send("f", f"{self._catalog.fields(name)}326={_STATUS_CODES[state]}\x01")

    def imbalance(self, event: Imbalance) -> None:
        self._send(
            "f",
            f"{self._catalog.fields(event.series)}326={7 if event.side == BUY else 8}\x01"
            f"31={price_text(event.price)}\x0120002={event.matched}\x0120003={event.size}\x01",
        )

    def auction(self, agency: Terms) -> None:
        terms = agency.auction
        assert terms is not None
        if agency.complex is None:
            instrument, side = self._catalog.fields(agency.series), agency.side
        else:
            instrument, side = f"55={self._underlying(agency.complex.legs[0])}\x01", BUY
        body = (
            f"23={terms.id}\x0128=N\x01{instrument}"
            f"54={7 if 'side' in terms.hidden else SIDE_CODES[side]}\x01"
            f"27={0 if 'size' in terms.hidden else agency.size}\x01"
        )
        if agency.price is not None and "price" not in terms.hidden:
            body += f"44={price_text(side * agency.side * agency.price)}\x01"
        if agency.complex is not None:
            legs = agency.complex.legs
            body += f"555={len(legs)}\x01" + "".join(
                self._leg(number, leg) for number, leg in enumerate(legs, 1)
            )
        self._send("6", f"{body}9370={terms.id}\x019373={MECHANISM_CODES[terms.mechanism]}\x01")

    def _underlying(self, leg: Leg) -> str:
        return leg.series if is_stock(leg) else self._catalog.series[leg.series].underlying

    def _leg(self, number: int, leg: Leg) -> str:
        """With the Agency Order's side, but not its own reference or its short sale marking."""
        kind = "608=ES\x01"
        if not is_stock(leg):
            series = self._catalog.series[leg.series]
            kind = f"608={'OC' if series.call else 'OP'}\x01611={date_text(series.expiry)}\x01"
            kind += f"612={dollars(series.strike, 0)}\x01"
        amount = f"623={leg.ratio}\x01624={SIDE_CODES[leg.side]}\x01"
        return f"654={number}\x01600={self._underlying(leg)}\x01{kind}{amount}"

    def _listeners(self) -> list[Port]:
        return [port for port in self._ports if port.session.state == "active"]

    def _send(self, msg_type: str, body: str) -> None:
        for port in self._listeners():
            port.session.send(msg_type, f"{body}60={self._time(port)}\x01")
