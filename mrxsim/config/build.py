"""A configuration turned into the plain values that the lower layers take."""

from collections.abc import Callable
from itertools import count, product

from mrxsim.config.members import build_members
from mrxsim.config.models import HOUSE_BADGES, Config, DropFilter, SessionEntry
from mrxsim.dialect.client_ids import IdArchive
from mrxsim.dialect.messages import EXCHANGE_COMP_ID
from mrxsim.dialect.port import Port, PortOptions
from mrxsim.dialect.translator import Translator
from mrxsim.exchange.exchange import Exchange
from mrxsim.exchange.listings import Listing, Series, series_id
from mrxsim.fix.outbox import Outbox
from mrxsim.fix.session import Session, SessionOptions


def build_exchange(config: Config) -> Exchange:
    market = config.market
    return Exchange(
        build_listings(config), build_members(config), config.settings.build(), market.seed, market.start
    )


def build_listings(config: Config) -> list[Listing]:
    numbers = count(1)
    house = HOUSE_BADGES if config.house.enabled else ()
    listings = []
    for entry in config.underlyings:
        series = {}
        for expiry, strike, call in product(sorted(entry.expiries), sorted(entry.strikes), (True, False)):
            name = series_id(entry.symbol, expiry, call, strike)
            series[name] = Series(name, next(numbers), entry.symbol, expiry, call, strike, entry.increments)
        primary = entry.primary_market_maker or (house[0] if house else "")
        makers = frozenset((*entry.market_makers, *HOUSE_BADGES))  # the control API can always quote
        listings.append(
            Listing(entry.symbol, entry.increments, series, primary, makers, entry.late_close, entry.price)
        )
    return listings


def build_translator(
    config: Config, exchange: Exchange, outbox: Outbox, clock: Callable[[], int]
) -> Translator:
    badges = {firm.id: tuple(badge.id for badge in firm.badges) for firm in config.firms}
    ports, ids = {}, IdArchive()
    for number, entry in enumerate(config.sessions, 1):
        skew_s = (
            0 if entry.role == "drop" else config.server.sending_time_limit_s
        )  # FIX DROP does not check 52
        options = SessionOptions(
            entry.comp_id, EXCHANGE_COMP_ID, entry.allow_reset, skew_s, entry.silence_ms or 0
        )
        session = Session(options, number, outbox)
        ports[entry.comp_id] = Port(_port_options(entry, badges), session, ids)
    occ_numbers = {firm.id: firm.occ_number for firm in config.firms if firm.occ_number}
    return Translator(ports, exchange, occ_numbers, clock, ids)


def _port_options(entry: SessionEntry, badges: dict[str, tuple[str, ...]]) -> PortOptions:
    firms = tuple(dict.fromkeys((entry.firm, *entry.other_firms)))
    on_disconnect = entry.cancel_on_disconnect
    drop = entry.filter or DropFilter()
    return PortOptions(
        role=entry.role,
        firm=entry.firm,
        firms=firms,
        badges={firm: badges[firm] for firm in firms},
        cancel_on_disconnect=entry.role == "quote" if on_disconnect is None else on_disconnect,
        cancel_on_lock=entry.lock_or_cross == "cancel",
        cancel_on_take="cancel" in (entry.add_liquidity_only, entry.post_only),
        post_only=entry.post_only != "off",
        atr_opt_out=entry.atr_opt_out,
        kill_switch=entry.kill_switch,
        allocations=entry.allocations,
        messages_per_s=entry.messages_per_s or 0,
        nanoseconds=entry.timestamps == "nanoseconds",
        pending_reports=entry.pending_reports,
        give_up=entry.give_up or "",
        cmta=entry.cmta or "",
        copies=drop.copies,
        accounts=frozenset(drop.accounts),
        occ_numbers=frozenset(number.lstrip("0") for number in drop.occ_numbers),
        cmtas=frozenset(number.lstrip("0") for number in drop.cmtas),
    )
