"""The venue file, table by table."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime
from typing import Annotated, Final, Literal, Self

from pydantic import (
    Field,
    IPvAnyNetwork,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_validator,
    model_validator,
)

from mrxsim import limits
from mrxsim.config.settings import SettingsTable
from mrxsim.config.values import ClearingNumber, Count, Flag, Model, Price, Whole
from mrxsim.dialect.messages import EXCHANGE_COMP_ID, Role
from mrxsim.exchange.prices import DOLLAR, Category, dollars
from mrxsim.exchange.risk.members import Counter as RiskCounter

HOUSE_FIRM: Final = "HOUS"
HOUSE_BADGES: Final = ("HS1", "HS2")
_COMP_ID_CHARS: Final = 6

FirmId = Annotated[str, Field(pattern=r"^[A-Za-z0-9]{4}$")]
BadgeId = Annotated[str, Field(pattern=r"^[A-Za-z0-9]{1,4}$")]
PortNumber = Annotated[int, Field(strict=True, ge=0, le=65535)]


class Server(Model):
    host: str = "127.0.0.1"
    fix_port: PortNumber = 9878
    http_port: PortNumber = 9880
    sending_time_limit_s: Whole = Field(default=120, ge=0, le=10**9)
    sync_commits: Flag = False


class Clock(Model):
    mode: Literal["real", "manual"] = "real"
    start: datetime | None = None

    @field_validator("start")
    @classmethod
    def _this_century(cls, start: datetime | None) -> datetime | None:
        if start is not None and not 2000 <= start.year <= 2099:
            raise ValueError("expected a New York time from 2000 to 2099, such as 2027-01-04T10:00:00")
        return start


class MarketTable(Model):
    start: Literal["open", "pre-open", "schedule"] = "open"
    seed: Whole = 0


class House(Model):
    enabled: Flag = True
    size: Whole = Field(default=50, ge=1, le=999_999)
    refill_ms: Count = 100
    volatility_percent: Whole = Field(default=30, ge=1, le=500)


class LivingMarket(Model):
    enabled: Flag = True
    tick_ms: Whole = Field(default=1000, ge=100, le=3_600_000)
    order_percent: Whole = Field(default=50, ge=0, le=100)
    auction_percent: Whole = Field(default=5, ge=0, le=100)


class Underlying(Model):
    symbol: str = Field(pattern=r"^[A-Z0-9]{1,6}$")
    increments: Category = "penny"
    expiries: list[date] = Field(min_length=1)
    strikes: list[Price] = Field(min_length=1)
    price: Price | None = None
    late_close: Flag = False
    primary_market_maker: BadgeId | None = None
    competitive_market_makers: list[BadgeId] = []

    @field_validator("expiries")
    @classmethod
    def _expiries(cls, expiries: list[date]) -> list[date]:
        _once_each("expiry", map(str, expiries))
        if not all(2000 <= expiry.year <= 2099 for expiry in expiries):
            raise ValueError("expected dates from 2000 to 2099, such as 2027-12-17")
        return expiries

    @field_validator("strikes")
    @classmethod
    def _strikes(cls, strikes: list[int]) -> list[int]:
        _once_each("strike", (dollars(strike, 0) for strike in strikes))
        if any(not strike or strike % (DOLLAR // 1000) for strike in strikes):
            raise ValueError("a strike is above 0 and has at most three decimals, as in an OSI symbol")
        return strikes

    @property
    def market_makers(self) -> list[str]:
        primary = [self.primary_market_maker] if self.primary_market_maker else []
        return primary + self.competitive_market_makers


class Badge(Model):
    id: BadgeId
    account: str | None = Field(default=None, pattern=r"^[A-Za-z0-9]{1,10}$")
    window_ms: Whole = Field(default=1000, ge=100, le=30_000)
    percentage: Count | None = None
    volume: Count | None = None
    delta: Count | None = None
    vega: Count | None = None


class MarketWideRisk(Model):
    orders: Count | None = None
    contracts: Count | None = None
    complex_orders: Count | None = None
    complex_contracts: Count | None = None
    stock_tied_orders: Count | None = None
    stock_tied_contracts: Count | None = None
    window_ms: Count = 1000
    windows_ms: dict[RiskCounter, Count] = {}
    cancel_orders: Flag = False


class RiskGroup(MarketWideRisk):
    name: str = Field(pattern=r"^[A-Za-z0-9_-]{1,30}$")
    sessions: list[str] = Field(min_length=1)


class MarketWideQuotes(Model):
    purges: Count
    window_ms: Count = 1000


class Firm(Model):
    id: FirmId
    occ_number: ClearingNumber | None = None
    badges: list[Badge] = []
    anti_internalization: Literal["badge", "account", "firm"] = "badge"
    market_wide_risk: MarketWideRisk | None = None
    risk_groups: list[RiskGroup] = []
    market_wide_quotes: MarketWideQuotes | None = None


class DropFilter(Model):
    copies: Literal["both", "orders", "trades"] = "both"
    accounts: list[str] = []
    occ_numbers: list[ClearingNumber] = []
    cmtas: list[ClearingNumber] = []


class SessionEntry(Model):
    # Before comp_id, whose check depends on it. In a Config, each range has become its sessions.
    count: Whole | None = Field(default=None, ge=1, le=limits.RANGE_SESSIONS)
    comp_id: str = Field(pattern=r"^[A-Za-z0-9_-]{4,6}$")
    firm: FirmId
    role: Role = "order"
    other_firms: list[FirmId] = []
    allow_from: list[IPvAnyNetwork] = []
    allow_reset: Flag = True
    timestamps: Literal["milliseconds", "nanoseconds"] = "milliseconds"
    pending_reports: Flag = False
    cancel_on_disconnect: Flag | None = None  # by default on for quotes, and off for orders
    silence_ms: Whole | None = Field(default=None, ge=100, le=99_999)
    lock_or_cross: Literal["reprice", "cancel"] = "reprice"
    add_liquidity_only: Literal["reprice", "cancel"] = "reprice"
    post_only: Literal["off", "reprice", "cancel"] = "off"
    atr_opt_out: Flag = False
    kill_switch: Flag = True
    allocations: Flag = True
    messages_per_s: Whole | None = Field(default=None, ge=1, le=1_000_000)
    give_up: ClearingNumber | None = None
    cmta: ClearingNumber | None = None
    filter: DropFilter | None = None

    @field_validator("comp_id", mode="wrap")
    @classmethod
    def _prefix(cls, comp_id: object, as_one: ValidatorFunctionWrapHandler, info: ValidationInfo) -> object:
        count = info.data.get("count", 1)  # missing if it was wrong
        if count is None or not isinstance(comp_id, str):
            return as_one(comp_id)
        room = _COMP_ID_CHARS - len(str(count))
        if not re.fullmatch(f"[A-Za-z0-9_-]{{1,{room}}}", comp_id):
            raise ValueError(
                f"with a count, it is a prefix that a number fills to {_COMP_ID_CHARS} characters; "
                f"expected 1 to {room} letters, digits, _ or -"
            )
        return comp_id

    def expanded(self) -> list[Self]:
        """The width is fixed, so that a session keeps its name when the count changes."""
        if self.count is None:
            return [self]
        digits = _COMP_ID_CHARS - len(self.comp_id)
        names = (f"{self.comp_id}{number:0{digits}}" for number in range(1, self.count + 1))
        return [self.model_copy(update={"comp_id": name, "count": None}) for name in names]

    @model_validator(mode="after")
    def _fits_role(self) -> Self:
        if self.comp_id == EXCHANGE_COMP_ID:
            raise ValueError(f"comp_id is the member's SenderCompID; {EXCHANGE_COMP_ID} is the exchange's")
        for key, roles in _KEY_ROLES.items():
            if key in self.model_fields_set and self.role not in roles:
                raise ValueError(
                    f"{key} is for {' and '.join(roles)} sessions, and {self.comp_id} is {self.role}"
                )
        return self


_KEY_ROLES: Final = {
    "filter": ("drop",),
    "other_firms": ("order", "drop"),
    "give_up": ("order",),
    "cmta": ("order",),
    "pending_reports": ("order", "quote"),
    "cancel_on_disconnect": ("order", "quote"),
    "lock_or_cross": ("order", "quote"),
    "add_liquidity_only": ("order",),
    "post_only": ("quote",),
    "atr_opt_out": ("order", "quote"),
    "kill_switch": ("order",),
    "allocations": ("order",),
}


class Config(Model):
    server: Server = Server()
    clock: Clock = Clock()
    market: MarketTable = MarketTable()
    settings: SettingsTable = SettingsTable()
    house: House = House(enabled=False)
    living: LivingMarket = LivingMarket(enabled=False)
    underlyings: list[Underlying] = Field(min_length=1)
    firms: list[Firm] = Field(min_length=1)
    sessions: list[SessionEntry] = Field(min_length=1)

    @field_validator("sessions")
    @classmethod
    def _expand_ranges(cls, entries: list[SessionEntry]) -> list[SessionEntry]:
        count = sum(entry.count or 0 for entry in entries)
        if count > limits.RANGE_SESSIONS:
            raise ValueError(f"{count} sessions in ranges is above the limit of {limits.RANGE_SESSIONS}")
        return [session for entry in entries for session in entry.expanded()]

    def trading_sessions(self, firm: str) -> list[str]:
        trading = (session for session in self.sessions if session.role in ("order", "quote"))
        return [session.comp_id for session in trading if firm == session.firm or firm in session.other_firms]

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        house_badges = HOUSE_BADGES if self.house.enabled else ()
        firms = {firm.id: firm for firm in self.firms}
        badges = [badge.id for firm in self.firms for badge in firm.badges]
        _once_each("underlyings: symbol", (underlying.symbol for underlying in self.underlyings))
        _once_each("firms: id", (firm.id for firm in self.firms))
        _once_each("firms: badge", badges)
        _once_each("sessions: comp_id", (session.comp_id for session in self.sessions))
        if HOUSE_FIRM in firms or set(badges) & set(HOUSE_BADGES):
            raise ValueError(
                f"firms: {HOUSE_FIRM} and its badges {', '.join(HOUSE_BADGES)} are the venue's own"
            )
        for underlying in self.underlyings:
            _once_each(f"underlyings: in {underlying.symbol}, market maker", underlying.market_makers)
            for badge in underlying.market_makers:
                if badge not in badges and badge not in house_badges:
                    raise ValueError(
                        f"underlyings: {underlying.symbol} appoints {badge}, which is no firm's badge"
                    )
        for session in self.sessions:
            for firm in (session.firm, *session.other_firms):
                if firm not in firms:
                    raise ValueError(f"sessions: {session.comp_id} names firm {firm}, which is not in firms")
            if session.role == "quote" and not firms[session.firm].badges:
                raise ValueError(f"sessions: {session.comp_id} quotes, but firm {session.firm} has no badges")
        for member in self.firms:
            grouped = [name for group in member.risk_groups for name in group.sessions]
            _once_each(f"firms: in the risk groups of {member.id}, session", grouped)
            strangers = set(grouped).difference(self.trading_sessions(member.id) if grouped else ())
            if strangers:
                raise ValueError(
                    f"firms: {min(strangers)} is in a risk group of {member.id}, but does not trade for it"
                )
        count = sum(2 * len(entry.expiries) * len(entry.strikes) for entry in self.underlyings)
        if count > limits.SERIES:
            raise ValueError(f"underlyings: {count} series is above the limit of {limits.SERIES}")
        return self


def _once_each(what: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"{what} {name} appears {count} times")
