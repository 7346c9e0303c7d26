"""FIX DROP: which sessions get a copy of a report, and what the copy adds."""

from collections.abc import Iterable

from mrxsim.dialect.catalog import Catalog
from mrxsim.dialect.order_fields import order_fields
from mrxsim.dialect.port import Port
from mrxsim.dialect.values import CAPACITY_CODES
from mrxsim.exchange.commands import Terms


class DropCopy:
    def __init__(self, ports: Iterable[Port], catalog: Catalog, occ_numbers: dict[str, str]) -> None:
        self._catalog = catalog
        self._occ_numbers = occ_numbers
        self.by_firm: dict[str, list[Port]] = {}
        for port in ports:
            if port.options.role == "drop":
                for firm in port.options.firms:
                    self.by_firm.setdefault(firm, []).append(port)

    def recipients(self, terms: Terms, is_trade: bool) -> list[Port]:
        return [
            port
            for port in self.by_firm.get(terms.firm, ())
            if port.options.copies != ("orders" if is_trade else "trades")
            and _passes(port.options.accounts, terms.account)
            and _passes(port.options.occ_numbers, self._occ_number(terms).lstrip("0"))
            and _passes(port.options.cmtas, terms.cmta.lstrip("0"))
        ]

    def fields(self, terms: Terms, contra: Terms | None) -> str:
        text = order_fields(self._catalog, terms, for_drop=True)
        if terms.series in self._catalog.series:  # stock has no instrument id
            text += f"5333={self._catalog.series[terms.series].number}\x01"
        if not terms.is_quote and terms.leg is None:
            text += f"847={terms.routing.upper()}\x01"
        if contra is not None:
            text += f"9404={CAPACITY_CODES[contra.capacity]}\x01"
            if self._occ_number(contra):
                text += f"9176={self._occ_number(contra)}\x01"
            if contra.cmta:
                text += f"9439={contra.cmta}\x01"
        return text

    def clearing_firm(self, terms: Terms) -> str:
        return self._occ_number(terms) or terms.firm

    def _occ_number(self, terms: Terms) -> str:
        return terms.give_up or self._occ_numbers.get(terms.firm, "")


def _passes(wanted: frozenset[str], value: str) -> bool:
    return not wanted or value in wanted
