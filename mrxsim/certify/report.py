"""The report, which is the same for a guided run and an observed history."""

from collections.abc import Iterable
from datetime import UTC, datetime
from time import time_ns
from typing import Final, Literal

from pydantic import BaseModel, Field

from mrxsim import __version__, limits
from mrxsim.certify.cases import Case
from mrxsim.certify.history import FACTS, Item, Source
from mrxsim.dialect.port import Port
from mrxsim.exchange.reasons import REASONS
from mrxsim.fix.message import readable

NOTICE: Final = (
    "These cases are mrxsim's own, or the firm's. This is not Nasdaq's conformance test, "
    "and passing them certifies nothing with Nasdaq."
)
GUIDED_ONLY: Final = "Only a guided run can pass this case: a history cannot show it"
Status = Literal["passed", "failed", "not run"]
Mode = Literal["guided", "observed"]


class Evidence(BaseModel):
    id: int = Field(description="The entry's id in the session's message log")
    time: str
    source: Source
    message: str = Field(description="With | for SOH. A long one is cut")
    note: str


class Answer(BaseModel):
    question: str
    given: str
    expected: str


class Result(BaseModel):
    id: str
    suite: str
    title: str
    required: bool
    status: Status
    reason: str
    evidence: list[Evidence] = []
    answers: list[Answer] = []


class Habit(BaseModel):
    id: str
    title: str
    advice: str
    count: int
    evidence: list[Evidence]


class Counts(BaseModel):
    passed: int
    failed: int
    not_run: int


class Report(BaseModel):
    notice: str = NOTICE
    version: str = __version__
    time: str
    mode: Mode
    session: str
    firm: str
    role: str
    suites: list[str]
    passed: bool = Field(description="Every required case passed, and at least one case did")
    summary: str
    counts: Counts
    cases: list[Result]
    habits: list[Habit]


def utc_text(time: int) -> str:
    return datetime.fromtimestamp(time / 1e9, UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def evidence(items: Iterable[Item | None]) -> list[Evidence]:
    """In the log's order. Of too many, the first and the last are kept."""
    found = [item for _, item in sorted({item.id: item for item in items if item is not None}.items())]
    half = limits.CERTIFY_EVIDENCE // 2
    return [
        Evidence(
            id=item.id,
            time=utc_text(item.time),
            source=item.source,
            message=readable(item.raw).replace("\x01", "|"),
            note=item.detail[: limits.CERTIFY_TEXT_CHARS],
        )
        for item in (found if len(found) <= 2 * half else found[:half] + found[-half:])
    ]


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def fault_text(fact: str | None, item: Item, words: str | None = None) -> str:
    text = words or (FACTS[fact] if fact else "the history holds a message that this case forbids")
    detail = item.detail or item.fields.get(58, "")
    if fact == "malformed":
        detail = f"{REASONS[item.code].title.lower()} ({detail})"
    return sentence(text) + (
        f": {detail[: limits.CERTIFY_TEXT_CHARS]}" if item.source != "note" and detail else ""
    )


def result(case: Case, status: Status, reason: str, items: Iterable[Item | None] = ()) -> Result:
    return Result(
        id=case.id,
        suite=case.suite,
        title=case.title,
        required=case.required,
        status=status,
        reason=reason,
        evidence=evidence(items),
    )


def excused(case: Case, reason: str) -> Result:
    return result(case, "not run", reason).model_copy(update={"required": False})


def build_report(mode: Mode, port: Port, results: list[Result], habits: list[Habit]) -> Report:
    passed, failed, not_run = (sum(r.status == s for r in results) for s in ("passed", "failed", "not run"))
    owed = sum(r.required and r.status != "passed" for r in results)
    summary = f"{passed} passed, {failed} failed, {not_run} not run. "
    if owed:
        summary += f"{owed} required {'case has' if owed == 1 else 'cases have'} not passed."
    else:
        summary += "Every required case passed." if passed else "No case has passed."
    if guided_only := sum(r.reason == GUIDED_ONLY for r in results):
        summary += f" Of those not run, {guided_only} can pass only in a guided run."
    return Report(
        time=utc_text(time_ns()),
        mode=mode,
        session=port.comp_id,
        firm=port.options.firm,
        role=port.options.role,
        suites=list(dict.fromkeys(r.suite for r in results)),
        passed=bool(passed) and not owed,
        summary=summary,
        counts=Counts(passed=passed, failed=failed, not_run=not_run),
        cases=results,
        habits=habits,
    )
