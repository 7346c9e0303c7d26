"""The observed judge: one pass over a session's log. It touches nothing of the venue but the store."""

from collections.abc import Mapping

from mrxsim.certify.cases import Case, Sign
from mrxsim.certify.habits import Habits
from mrxsim.certify.history import History, Item
from mrxsim.certify.report import GUIDED_ONLY, Habit, Result, excused, fault_text, result
from mrxsim.store.reader import StoreReader


class _Verdict:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.right: list[Item] = []
        self.wrong: tuple[Sign, Item] | None = None  # the first
        self.faults = 0

    @property
    def next_sign(self) -> Sign | None:
        signs = self.case.signs_of_right
        return signs[len(self.right)] if len(self.right) < len(signs) else None

    def result(self, excuse: str) -> Result:
        case = self.case
        if excuse:
            return excused(case, excuse)
        if self.wrong is not None:
            sign, item = self.wrong
            more = f" (the first of {self.faults})" if self.faults > 1 else ""
            return result(case, "failed", fault_text(sign.fact, item, sign.say) + more, (item.about, item))
        if not case.signs_of_right:
            return excused(case, GUIDED_ONLY)
        if self.next_sign is not None:
            return result(case, "not run", "The history does not show it")
        shown = [part for item in self.right for part in (item.about, item)]
        return result(case, "passed", "The history shows it done right, and never wrong", shown)


def _key(sign: Sign) -> str:
    """What an entry must have to be worth testing: a fact or, failing that, a type."""
    if sign.fact not in (None, "accepted", "delivered"):
        return sign.fact or ""
    source = "venue" if sign.fact == "delivered" and sign.received else next(iter(sign.patterns), "")
    term = sign.patterns[source][0] if source else None
    return f"35={term.values[0]}" if term and term[:2] == (35, "exact") and len(term.values) == 1 else ""


def _step_back(waiting: dict[str, dict[_Verdict, Sign]]) -> None:
    """A client that fell over at a message has not taken it, whatever it sends on its next connection."""
    for verdict in [verdict for verdict in waiting.get("went-on", ()) if verdict.right]:
        del waiting["went-on"][verdict]
        verdict.right.pop()
        sign = verdict.case.signs_of_right[len(verdict.right)]
        waiting.setdefault(_key(sign), {})[verdict] = sign


def judge(
    reader: StoreReader, comp_id: str, numbers: Mapping[str, int], cases: list[Case], excuses: list[str]
) -> tuple[list[Result], list[Habit]]:
    """`numbers` has each session's number in the store, and `excuses` why each case does not apply."""
    verdicts = [_Verdict(case) for case in cases]
    wrong: dict[str, list[tuple[Sign, _Verdict]]] = {}
    waiting: dict[str, dict[_Verdict, Sign]] = {}
    for verdict in verdicts:
        for sign in verdict.case.signs_of_wrong:
            wrong.setdefault(_key(sign), []).append((sign, verdict))
        if (first := verdict.next_sign) is not None:
            waiting.setdefault(_key(first), {})[verdict] = first
    history, habits = History(), Habits()
    for number, entry in reader.entries(numbers[comp_id]):
        item = history.read(number, entry)
        habits.read(item)
        if item.source == "note" and item.detail == "disconnected":
            _step_back(waiting)
        keys = ["", f"35={item.type}", *item.facts]
        if item.about is not None and item.about.type != item.type:
            keys.append(f"35={item.about.type}")
        advanced = []
        for key in keys:
            for sign, verdict in wrong.get(key, ()):
                if sign.shown_by(item):
                    verdict.faults += 1
                    verdict.wrong = verdict.wrong or (sign, item)
            if waiting.get(key):
                advanced += [(key, verdict) for verdict, sign in waiting[key].items() if sign.shown_by(item)]
        for verdict, key in {verdict: key for key, verdict in advanced}.items():
            del waiting[key][verdict]
            verdict.right.append(item)
            if (following := verdict.next_sign) is not None:
                waiting.setdefault(_key(following), {})[verdict] = following
    habits.read_trades(reader, comp_id, numbers, 0)
    return [verdict.result(excuse) for verdict, excuse in zip(verdicts, excuses, strict=True)], habits.found()


def habits_since(
    reader: StoreReader, comp_id: str, numbers: Mapping[str, int], entries: range, trade: int
) -> list[Habit]:
    """Of one guided run. The Logon before it still tells how the client keeps its numbers."""
    history, habits = History(), Habits()
    for number, entry in reader.entries(numbers[comp_id], containing=b"\x0135=A\x01"):
        if number > entries.start:
            break
        habits.read(history.read(number, entry))
    for number, entry in reader.entries(numbers[comp_id], entries.start):
        if number > entries.stop:
            break
        habits.read(history.read(number, entry))
    habits.read_trades(reader, comp_id, numbers, trade)
    return habits.found()
