"""Protections that span underlyings: Market Wide Risk Protection, the Kill Switch, and a Market
Maker's market-wide parameter."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Final, Literal

from mrxsim.exchange import reasons
from mrxsim.exchange.commands import CancelOrders, PurgeQuotes, Terms
from mrxsim.exchange.complex.legs import is_stock
from mrxsim.exchange.reasons import Why
from mrxsim.exchange.risk.rolling import RollingCount

Counter = Literal[
    "orders", "contracts", "complex_orders", "complex_contracts", "stock_tied_orders", "stock_tied_contracts"
]
_COMPLEX: Final[dict[Counter, Counter]] = {"orders": "complex_orders", "contracts": "complex_contracts"}
_STOCK_TIED: Final[dict[Counter, Counter]] = {
    "orders": "stock_tied_orders",
    "contracts": "stock_tied_contracts",
}


@dataclass(frozen=True)
class Badge:
    """A threshold of None is never reached."""

    id: str
    firm: str
    identity: str  # interest with the same identity does not trade with itself
    window_ms: int = 0
    percentage: int | None = None
    volume: int | None = None
    delta: int | None = None
    vega: int | None = None


class CountingProgram:
    """Section 15(a)(1)(C): the counts for some of a firm's sessions."""

    def __init__(
        self, name: str, sessions: tuple[str, ...], counts: dict[Counter, RollingCount], cancel_orders: bool
    ) -> None:
        self.name = name
        self.sessions = sessions
        self.counts = counts
        self.cancel_orders = cancel_orders
        self.block: Why | None = None


class Member:
    def __init__(
        self, firm: str, badges: list[Badge], programs: list[CountingProgram], purges: RollingCount | None
    ) -> None:
        self.firm = firm
        self.badges = badges
        self.programs = {session: program for program in programs for session in program.sessions}
        self.purges = purges
        self.killed: Why | None = None
        self.quote_block: Why | None = None

    def blocks(self) -> list[Why]:
        programs = dict.fromkeys(self.programs.values())
        found = (self.killed, self.quote_block, *(program.block for program in programs))
        return [why for why in found if why is not None]

    def reenable(self) -> None:
        self.killed = self.quote_block = None
        if self.purges is not None:
            self.purges.clear()
        for program in self.programs.values():
            if program.block is not None:
                program.block = None
                for count in program.counts.values():
                    count.clear()


class Members:
    def __init__(self, members: Iterable[Member]) -> None:
        self.by_firm = {member.firm: member for member in members}
        self.badges = {badge.id: badge for member in self.by_firm.values() for badge in member.badges}
        # What a tripped protection asks of every market, once the command in hand is done.
        self.pending: list[CancelOrders | PurgeQuotes] = []

    def is_own(self, ours: Terms, theirs: Terms) -> bool:
        """Section 15(a)(3)(A): these two do not trade with each other on the book."""
        if not (ours.badge and theirs.badge):
            return False
        return self.badges[ours.badge].identity == self.badges[theirs.badge].identity

    def order_block(self, terms: Terms) -> Why | None:
        member = self.by_firm[terms.firm]
        program = member.programs.get(terms.session)
        return member.killed or (None if program is None else program.block)

    def count(self, terms: Terms, counter: Counter, amount: int, now: int) -> None:
        """The order or trade that passes a limit stands; the rule rejects "subsequent" orders."""
        program = self.by_firm[terms.firm].programs.get(terms.session)
        if program is None or program.block is not None:
            return
        if terms.complex is not None:
            counter = (_STOCK_TIED if any(map(is_stock, terms.complex.legs)) else _COMPLEX)[counter]
        count = program.counts.get(counter)
        if count is not None and count.exceeded_by(amount, now):
            program.block = reasons.MARKET_WIDE_RISK.because(
                f"{program.name} had {count.total} {counter.replace('_', ' ')} in {count.window_ms} ms, "
                f"above its {count.limit}; it is blocked until re-enabled"
            )
            if program.cancel_orders:
                self.pending.append(CancelOrders("", program.block, terms.firm, program.sessions))

    def count_purge(self, firm: str, now: int) -> None:
        """Section 15(a)(3)(B)(vi)."""
        member = self.by_firm[firm]
        count = member.purges
        if count is not None and member.quote_block is None and count.exceeded_by(1, now):
            member.quote_block = reasons.MARKET_WIDE_PURGE.because(
                f"{firm} had {count.total} purges in {count.window_ms} ms, above its {count.limit}; "
                "it may not quote until re-enabled"
            )
            self.pending.append(
                PurgeQuotes("", member.quote_block, tuple(badge.id for badge in member.badges))
            )
