"""Who sends, in which series, and what: from a venue file, from options, or from both."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from time import time_ns
from typing import Final, NamedTuple

from mrxsim import limits
from mrxsim.config.build import build_listings
from mrxsim.config.default import default_config
from mrxsim.config.load import load_config
from mrxsim.config.models import Config
from mrxsim.dialect.messages import EXCHANGE_COMP_ID
from mrxsim.exchange.listings import Series
from mrxsim.exchange.prices import DOLLAR, MAX_PRICE, parse_price
from mrxsim.exchange.times import day_of, to_ns

KINDS: Final = ("orders", "cancels", "replaces", "quotes", "auctions")
USUAL_MIX: Final = {"orders": 55, "cancels": 20, "replaces": 14, "quotes": 10, "auctions": 1}
LOAD_FIRM: Final = "LOAD"
_SERIES_FROM_FILE: Final = 60


class PlanError(ValueError):
    """Its text is the whole message for the user."""


class Sender(NamedTuple):
    comp_id: str
    badge: str = ""  # SenderSubID(50), where the firm's first badge will not do
    silence_ms: int | None = None  # that ends the session, if the venue file sets it


@dataclass(frozen=True)
class Plan:
    order_sessions: list[Sender]
    quote_sessions: list[Sender]
    target_comp_id: str
    series: list[Series]
    series_named: bool  # by the user, so none may be left out
    price: int | None
    mix: dict[str, int]
    fix_port: int  # the venue file's


def make_plan(
    config_path: Path | None = None,
    *,
    comp_ids: Sequence[str] = (),
    quote_comp_ids: Sequence[str] = (),
    target_comp_id: str = EXCHANGE_COMP_ID,
    sessions: int | None = None,
    series: Sequence[str] = (),
    price: str | None = None,
    mix: str | None = None,
) -> Plan:
    """Raises PlanError or ConfigError."""
    config = default_config(date.today()) if config_path is None else load_config(config_path)
    if comp_ids or quote_comp_ids:
        ordering, quoting = _named(comp_ids), _named(quote_comp_ids)
        source = "--comp-id names"
    else:
        ordering, quoting = _configured(config, "order"), _configured(config, "quote")
        source = f"{config_path or 'the built-in venue'} has"
    if sessions is not None and sessions > len(ordering):
        raise PlanError(
            f"--sessions is {sessions}, but {source} {len(ordering)} for load. "
            "`mrxsim init --load` writes a venue with more, to give to --config"
        )
    for name, count in Counter(sender.comp_id for sender in (*ordering, *quoting)).items():
        if count > 1:
            raise PlanError(f"the CompID {name} is named {count} times")
    weights = _mix(mix, bool(ordering), bool(quoting))
    if price is None and not ordering:
        raise PlanError("give --price, as there is no order session to find the prices with")
    return Plan(
        ordering[:sessions],
        quoting if "quotes" in weights else [],
        _comp_id(target_comp_id),
        [_series(name, config if config_path else None) for name in dict.fromkeys(series)] or _listed(config),
        bool(series),
        None if price is None else _price(price),
        weights,
        config.server.fix_port or 9878,
    )


def _configured(config: Config, role: str) -> list[Sender]:
    """A Logon resets the sequence numbers, so a venue with a firm for load has its other sessions spared."""
    firms = {firm.id: firm for firm in config.firms}
    appointed = {badge for entry in config.underlyings for badge in entry.market_makers}
    senders = []
    seen: Counter[str] = Counter()
    for entry in config.sessions:
        if entry.role != role or not entry.allow_reset or (LOAD_FIRM in firms and entry.firm != LOAD_FIRM):
            continue
        badges = [badge.id for badge in firms[entry.firm].badges if badge.id in appointed]
        if role == "order":
            senders.append(Sender(entry.comp_id, "", entry.silence_ms))
        elif badges:
            senders.append(Sender(entry.comp_id, badges[seen[entry.firm] % len(badges)], entry.silence_ms))
            seen[entry.firm] += 1
    return senders


def _named(names: Sequence[str]) -> list[Sender]:
    senders = []
    for name in names:
        if ".." not in name:
            senders.append(Sender(_comp_id(name)))
            continue
        ends = re.fullmatch(r"(.*?)([0-9]{1,9})\.\.\1([0-9]{1,9})", name)
        numbers = range(int(ends[2]), int(ends[3]) + 1) if ends else range(0)
        if ends is None or not 0 < len(numbers) <= limits.RANGE_SESSIONS:
            raise PlanError(
                f"{name!r} is not a range such as LD0001..LD0500, of at most {limits.RANGE_SESSIONS} CompIDs"
            )
        senders += [Sender(_comp_id(f"{ends[1]}{number:0{len(ends[2])}}")) for number in numbers]
    return senders


def _comp_id(name: str) -> str:
    if not re.fullmatch(r"[!-~]{1,64}", name):
        raise PlanError(f"{name!r} is not a CompID: 1 to 64 ASCII characters, with no space")
    return name


def _mix(text: str | None, can_order: bool, can_quote: bool) -> dict[str, int]:
    possible = {kind: can_quote if kind == "quotes" else can_order for kind in KINDS}
    if text is None:
        if not (can_order or can_quote):
            raise PlanError("the venue file has no order or quote session for load; name one with --comp-id")
        return {kind: weight for kind, weight in USUAL_MIX.items() if possible[kind]}
    weights: dict[str, int] = {}
    for part in text.split(","):
        found = re.fullmatch(r"\s*(\w+)\s*=\s*([0-9]{1,9})\s*", part)
        if found is None or found[1] not in KINDS or found[1] in weights:
            raise PlanError(
                f"--mix has {part!r}; give any of {', '.join(KINDS)} once, "
                "with whole weights, as in orders=70,cancels=30"
            )
        weights[found[1]] = int(found[2])
    weights = {kind: weights[kind] for kind in KINDS if weights.get(kind)}
    if not weights:
        raise PlanError("--mix needs a weight above 0")
    for kind in weights:
        if not possible[kind]:
            option = "--quote-comp-id" if kind == "quotes" else "--comp-id"
            raise PlanError(f"--mix has {kind}, but no session can send them; name one with {option}")
    if weights.get("cancels", 0) > weights.get("orders", 0) or (
        "replaces" in weights and "orders" not in weights
    ):
        raise PlanError("--mix needs an order for each cancel, and some orders if it has replaces")
    return weights


def _listed(config: Config) -> list[Series]:
    today = day_of(time_ns() if config.clock.start is None else to_ns(config.clock.start))
    listed = [s for listing in build_listings(config) for s in listing.series.values() if s.expiry >= today]
    if not listed:
        raise PlanError("every series in the venue file has expired")
    count = min(len(listed), _SERIES_FROM_FILE)
    return [listed[index * len(listed) // count] for index in range(count)]


def _series(name: str, config: Config | None) -> Series:
    """Without a file the increments are unknown, and the standard ones are valid in every class."""
    problem = PlanError(f"{name!r} is not a series id such as XYZ271217C00100000")
    parts = re.fullmatch(r"([A-Z0-9]{1,6})([0-9]{6})([CP])([0-9]{8})", name)
    if parts is None:
        raise problem
    try:
        expiry = date.fromisoformat(f"20{parts[2]}")
    except ValueError:
        raise problem from None
    categories = {entry.symbol: entry.increments for entry in config.underlyings} if config else {}
    strike = int(parts[4]) * DOLLAR // 1000
    return Series(name, 0, parts[1], expiry, parts[3] == "C", strike, categories.get(parts[1], "standard"))


def _price(text: str) -> int:
    try:
        price = parse_price(text)
    except ValueError as error:
        raise PlanError(f"--price: {error}") from None
    if not DOLLAR // 10 <= price <= MAX_PRICE // 10:
        raise PlanError(f"--price is {text}; it must be from 0.10 to 9999.99")
    return price
