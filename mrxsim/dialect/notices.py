"""What every quote and data session is told unasked. These are simulator extensions."""

from collections.abc import Callable, Iterable
from typing import Final

from mrxsim.dialect.catalog import Catalog
from mrxsim.dialect.port import Port
from mrxsim.dialect.values import MECHANISM_CODES, SIDE_CODES, price_text
from mrxsim.exchange.commands import Terms
from mrxsim.exchange.events import Imbalance, State
from mrxsim.exchange.prices import BUY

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
        body = (
            f"23={terms.id}\x0128=N\x01{self._catalog.fields(agency.series)}"
            f"54={7 if 'side' in terms.hidden else SIDE_CODES[agency.side]}\x01"
            f"27={0 if 'size' in terms.hidden else agency.size}\x01"
        )
        if agency.price is not None and "price" not in terms.hidden:
            body += f"44={price_text(agency.price)}\x01"
        self._send("6", f"{body}9370={terms.id}\x019373={MECHANISM_CODES[terms.mechanism]}\x01")

    def _listeners(self) -> list[Port]:
        return [port for port in self._ports if port.session.state == "active"]

    def _send(self, msg_type: str, body: str) -> None:
        for port in self._listeners():
            port.session.send(msg_type, f"{body}60={self._time(port)}\x01")
