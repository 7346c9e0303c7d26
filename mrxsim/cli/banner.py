"""What `serve` shows on a terminal: where to connect, and one series to try."""

from ipaddress import ip_address
from typing import get_args

from mrxsim.dialect.messages import EXCHANGE_COMP_ID, Role
from mrxsim.dialect.values import series_fields
from mrxsim.exchange.listings import Series
from mrxsim.exchange.prices import BUY, SELL, dollars
from mrxsim.exchange.times import day_of
from mrxsim.server.venue import Venue

_COMP_IDS_SHOWN = 8


def banner(venue: Venue, address: str, http_port: int, has_token: bool, has_tls: bool = False) -> str:
    if ip_address(address).is_unspecified:
        address = "::1" if ":" in address else "127.0.0.1"
    host = f"[{address}]" if ":" in address else address
    rows = [
        (
            "FIX 4.2, TLS" if has_tls else "FIX 4.2",
            f"{host}:{venue.fix_port}, with TargetCompID 56={EXCHANGE_COMP_ID}",
        )
    ]
    for role in get_args(Role):
        names = [entry.comp_id for entry in venue.config.sessions if entry.role == role]
        more = f" and {len(names) - _COMP_IDS_SHOWN} more" if len(names) > _COMP_IDS_SHOWN else ""
        if names:
            rows.append((f"  {role}", f"49={', '.join(names[:_COMP_IDS_SHOWN])}{more}"))
    url = f"{'https' if has_tls else 'http'}://{host}:{http_port}"
    rows.append(("Console", f"{url}/{' (asks for the token)' if has_token else ''}"))
    rows.append(("Control API", f"{url}/docs{' (needs the token)' if has_token else ''}"))
    series = _series_to_try(venue)
    rows.append(("Try", f"{series.id}: {series_fields(series).replace(chr(1), ' ').strip()}"))
    rows.append(("", _quote(venue, series)))
    return "\n".join(["", *(f"  {name:<13}{text}" for name, text in rows), "", "  Ctrl-C stops it.", ""])


def _series_to_try(venue: Venue) -> Series:
    """The first underlying's call nearest the money, in its first expiry that has not passed."""
    entry = venue.config.underlyings[0]
    spot = entry.price or sorted(entry.strikes)[len(entry.strikes) // 2]
    today = day_of(venue.engine.clock.now())
    listed = venue.engine.exchange.markets[entry.symbol].floor.listing.series.values()
    return min(listed, key=lambda s: (not s.call, s.expiry < today, s.expiry, abs(s.strike - spot)))


def _quote(venue: Venue, series: Series) -> str:
    book = venue.engine.exchange.book(series.id)
    sides = [
        f"{verb} {size} at {dollars(price)}"
        for verb, side in (("bids", BUY), ("offers", SELL))
        for price, size in book.sides[side].displayed(1)
    ]
    return f"The house {' and '.join(sides)}." if sides else "Its book is empty until a session quotes it."
