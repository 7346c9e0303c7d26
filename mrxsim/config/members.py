"""Each firm's configured risk protections, as the exchange holds them."""

from typing import get_args

from mrxsim.config import models
from mrxsim.config.models import HOUSE_BADGES, HOUSE_FIRM, Config
from mrxsim.exchange.risk.members import Badge, Counter, CountingProgram, Member
from mrxsim.exchange.risk.rolling import RollingCount


def build_members(config: Config) -> list[Member]:
    house = Member(
        HOUSE_FIRM, [Badge(badge, HOUSE_FIRM, f"firm {HOUSE_FIRM}") for badge in HOUSE_BADGES], [], None
    )
    return [house, *(_member(config, firm) for firm in config.firms)]


def _member(config: Config, firm: models.Firm) -> Member:
    programs = [_program(f"{firm.id}'s group {g.name}", tuple(g.sessions), g) for g in firm.risk_groups]
    if firm.market_wide_risk is not None:
        grouped = {name for group in firm.risk_groups for name in group.sessions}
        others = tuple(name for name in config.trading_sessions(firm.id) if name not in grouped)
        programs.append(_program(firm.id, others, firm.market_wide_risk))
    quotes = firm.market_wide_quotes
    purges = None if quotes is None else RollingCount(quotes.purges, quotes.window_ms)
    return Member(firm.id, [_badge(firm, badge) for badge in firm.badges], programs, purges)


def _program(name: str, sessions: tuple[str, ...], risk: models.MarketWideRisk) -> CountingProgram:
    counts: dict[Counter, RollingCount] = {
        counter: RollingCount(limit, risk.windows_ms.get(counter, risk.window_ms))
        for counter in get_args(Counter)
        if (limit := getattr(risk, counter)) is not None
    }
    return CountingProgram(name, sessions, counts, risk.cancel_orders)


def _badge(firm: models.Firm, badge: models.Badge) -> Badge:
    identity = f"badge {badge.id}"
    if firm.anti_internalization == "firm":
        identity = f"firm {firm.id}"
    elif firm.anti_internalization == "account" and badge.account:
        identity = f"account {badge.account} of {firm.id}"
    return Badge(
        badge.id, firm.id, identity, badge.window_ms, badge.percentage, badge.volume, badge.delta, badge.vega
    )
