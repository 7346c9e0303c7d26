"""The listed series, as the wire names them: by tags 55, 541, 201 and 202."""

from collections.abc import Iterable
from typing import Final

from mrxsim import limits
from mrxsim.dialect.values import date_text, series_fields, to_date, to_price
from mrxsim.exchange import reasons
from mrxsim.exchange.listings import Listing, Series, series_id
from mrxsim.exchange.prices import dollars
from mrxsim.exchange.reasons import Why

SERIES_TAGS: Final = (55, 541, 201, 202)
_EXAMPLES: Final = 8


class Catalog:
    def __init__(self, listings: Iterable[Listing]) -> None:
        self.listings = {listing.symbol: listing for listing in listings}
        self.series = {name: s for listing in self.listings.values() for name, s in listing.series.items()}
        self._found: dict[tuple[str, str, str, str], Series] = {}
        self._fields: dict[str, str] = {}

    def find(self, fields: dict[int, str]) -> Series | None:
        key = (fields[55], fields[541], fields[201], fields[202])
        series = self._found.get(key)
        if series is None:
            expiry, strike = to_date(key[1]), to_price(key[3])
            series = self.series.get(series_id(key[0], expiry, key[2] == "1", strike))
            # An OSI symbol drops the century and any fourth decimal, so it alone proves no match.
            if series is None or series.expiry != expiry or series.strike != strike:
                return None
            if len(self._found) > len(self.series) + limits.MEMO_ENTRIES:  # a strike has many spellings
                self._found.clear()
            self._found[key] = series
        return series

    def fields(self, series: str) -> str:
        text = self._fields.get(series)
        if text is None:
            text = self._fields[series] = series_fields(self.series[series])
        return text

    def why_unknown(self, fields: dict[int, str]) -> Why:
        """Names the tag to change, and values that are listed."""
        listing = self.listings.get(fields[55])
        if listing is None:
            detail = f"Symbol(55) {fields[55][:20]!r} is not listed; use {_some(list(self.listings))}"
            return reasons.UNKNOWN_SERIES.because(detail)
        expiry, strike = to_date(fields[541]), to_price(fields[202])
        strikes = {series.strike for series in listing.series.values() if series.expiry == expiry}
        if strikes:
            nearest = sorted(sorted(strikes, key=lambda listed: abs(listed - strike))[: _EXAMPLES + 1])
            wrong, listed = f"StrikePrice(202) {fields[202]}", [dollars(price, 0) for price in nearest]
        else:
            expiries = sorted({series.expiry for series in listing.series.values()})
            wrong, listed = f"MaturityDate(541) {fields[541]}", [date_text(day) for day in expiries]
        return reasons.UNKNOWN_SERIES.because(f"{listing.symbol} has no {wrong}; use {_some(listed)}")


def _some(names: list[str]) -> str:
    return ", ".join(names[:_EXAMPLES]) + (", ..." if len(names) > _EXAMPLES else "")
