"""Certification: the cases, guided runs, and the report on a session's history."""

from typing import Annotated, Final

from fastapi import APIRouter, HTTPException, Query, Response
from pydantic import BaseModel, ConfigDict, Field

from mrxsim import limits
from mrxsim.certify import catalog, observed
from mrxsim.certify.cases import Case
from mrxsim.certify.formats import CONTENT_POLICY, MEDIA_TYPES, Format, render
from mrxsim.certify.prompts import Listed, listed
from mrxsim.certify.report import Report, build_report
from mrxsim.certify.runs import Run, RunState
from mrxsim.config.values import Model, Whole
from mrxsim.control.context import Context, Control
from mrxsim.control.errors import quoted, some
from mrxsim.dialect.port import Port
from mrxsim.store.reader import StoreReader

router = APIRouter(prefix="/certification", tags=["certification"])

Seconds = Annotated[float, Field(gt=0, le=limits.CERTIFY_RUN_S, allow_inf_nan=False)]
# A report holds a client's text, and is served from the console's origin.
_PAGE_HEADERS: Final = {
    "Content-Security-Policy": CONTENT_POLICY,
    "X-Content-Type-Options": "nosniff",
}


class CaseList(BaseModel):
    suites: dict[str, str] = Field(description="Each suite's title, by name")
    cases: list[Listed]


class Choice(Model):
    session: str = Field(examples=["ORD1"])
    suites: list[str] = Field(default=[], description="With no suite and no case, all that fit the role")
    cases: list[str] = Field(default=[], description="Ids of single cases")
    own_cases: list[Case] = Field(default=[], max_length=limits.CERTIFY_OWN_CASES)


class NewRun(Choice):
    time_limit_s: Seconds = Field(default=limits.CERTIFY_RUN_S, description="For the whole run")
    step_limit_s: Seconds = Field(default=600, description="For a message, a logon or an answer")
    reaction_s: Seconds = Field(
        default=limits.CERTIFY_REACTION_S, description="For what a FIX engine does by itself"
    )
    auction_s: Seconds = Field(default=20, le=600, description="Of the house's auctions, on the real clock")


class ReportQuery(BaseModel):
    model_config = ConfigDict(extra="forbid")

    session: str
    suite: list[str] = []
    case: list[str] = []
    format: Format = "json"


class RunList(BaseModel):
    runs: list[RunState]


class GivenAnswer(Model):
    step: Whole = Field(description="The id of the step that asks")
    value: Annotated[str, Field(max_length=limits.CERTIFY_TEXT_CHARS)] | Whole | float


class Skip(Model):
    step: Whole = Field(description="The id of the step in hand")


@router.get("/cases")
async def list_cases(control: Control, session: str | None = None) -> CaseList:
    """The built-in cases, or those that fit one session's role."""
    role = None if session is None else _port(control, session).options.role
    cases = catalog.choose([], [], [], role)
    suites = {case.suite: catalog.SUITES[case.suite] for case in cases}
    return CaseList(suites=suites, cases=[listed(case) for case in cases])


@router.get("/report", response_model=Report)
async def observed_report(control: Control, query: Annotated[ReportQuery, Query()]) -> Response:
    """Judge a session's whole history."""
    choice = Choice(session=query.session, suites=query.suite, cases=query.case)
    return await observed_report_with_own_cases(control, choice, query.format)


@router.post("/report", response_model=Report)
async def observed_report_with_own_cases(
    control: Control, choice: Choice, format: Format = "json"
) -> Response:
    """As the GET, with cases of the firm's own. It changes nothing."""
    port, cases = _choose(control, choice)
    members, numbers = control.venue.engine.exchange.members, _numbers(control)
    excuses = [catalog.why_not_for(case, port.options, members) for case in cases]
    await control.venue.pipeline.sent()

    def page(reader: StoreReader) -> Report:
        return build_report("observed", port, *observed.judge(reader, port.comp_id, numbers, cases, excuses))

    return _in_format(await control.read(page), format)


@router.post("/runs")
async def start_run(control: Control, given: NewRun) -> RunState:
    """Start a guided run. 409 while another is going, since a case may halt an underlying."""
    port, cases = _choose(control, given)
    runs = control.certification_runs
    if runs and not runs[-1].finished:
        other = runs[-1]
        raise HTTPException(
            409, f"run {other.number} of {other.comp_id} is still going; end it with `mrxsim certify stop`"
        )
    run = Run(
        runs[-1].number + 1 if runs else 1,
        control.venue,
        port.comp_id,
        cases,
        limit_s=given.time_limit_s,
        step_s=given.step_limit_s,
        reaction_s=given.reaction_s,
        auction_s=given.auction_s,
    )
    runs.append(run)
    return run.state()


@router.get("/runs")
async def list_runs(control: Control) -> RunList:
    """The latest runs, oldest first."""
    return RunList(runs=[run.state() for run in control.certification_runs])


@router.get("/runs/{run_id}")
async def get_run(
    control: Control,
    run_id: int,
    after: Annotated[int, Query(description="Wait until the version is above this")] = 0,
    wait_s: Annotated[float, Query(ge=0, le=60, description="But no longer than this")] = 10,
) -> RunState:
    """The checklist, and what the client must do now."""
    run = _run(control, run_id)
    await run.changed(after, wait_s)
    return run.state()


@router.post("/runs/{run_id}/answer")
async def answer_question(control: Control, run_id: int, given: GivenAnswer) -> RunState:
    """409 unless that step is a question, and still waiting."""
    run = _run(control, run_id)
    if run.step is None or run.step.id != given.step or run.step.question is None:
        raise HTTPException(409, f"step: {given.step} is no question that is waiting for an answer")
    run.give(str(given.value).encode(errors="replace").decode()[: limits.CERTIFY_TEXT_CHARS])
    return run.state()


@router.post("/runs/{run_id}/skip")
async def skip_case(control: Control, run_id: int, given: Skip) -> RunState:
    """Leave the case in hand as not run. 409 if the run has moved on from that step."""
    run = _run(control, run_id)
    if run.step is None or run.step.id != given.step:
        raise HTTPException(409, f"step: {given.step} is not the step in hand")
    run.skip()
    return run.state()


@router.post("/runs/{run_id}/stop")
async def stop_run(control: Control, run_id: int) -> RunState:
    """Leave the remaining cases as not run. Returns once the market has been put back."""
    run = _run(control, run_id)
    await run.stop()
    return run.state()


@router.get("/runs/{run_id}/report", response_model=Report)
async def run_report(control: Control, run_id: int, format: Format = "json") -> Response:
    """The report of a run, as far as it has got."""
    run = _run(control, run_id)
    results, numbers = run.results(), _numbers(control)
    entries = range(run.first_entry, run.last_entry or run.port.session.stored_entries)

    def page(reader: StoreReader) -> Report:
        is_stored = run.engine is control.venue.engine  # a reset takes the log with it
        habits = (
            observed.habits_since(reader, run.comp_id, numbers, entries, run.first_trade) if is_stored else []
        )
        return build_report("guided", run.port, results, habits)

    return _in_format(await control.read(page), format)


def _in_format(answer: Response, kind: Format) -> Response:
    if kind == "json":
        return answer
    text = render(Report.model_validate_json(bytes(answer.body)), kind)
    return Response(text, headers=_PAGE_HEADERS, media_type=MEDIA_TYPES[kind])


def _port(control: Context, comp_id: str) -> Port:
    ports = control.venue.engine.ports
    if comp_id not in ports:
        raise HTTPException(404, f"session: {quoted(comp_id)} is not configured; try {some(ports)}")
    return ports[comp_id]


def _numbers(control: Context) -> dict[str, int]:
    return {comp_id: port.session.number for comp_id, port in control.venue.engine.ports.items()}


def _choose(control: Context, choice: Choice) -> tuple[Port, list[Case]]:
    port = _port(control, choice.session)
    try:
        return port, catalog.choose(choice.own_cases, choice.suites, choice.cases, port.options.role)
    except catalog.BadChoice as error:
        raise HTTPException(422, str(error)) from None


def _run(control: Context, run_id: int) -> Run:
    for run in control.certification_runs:
        if run.number == run_id:
            return run
    raise HTTPException(404, f"run: there is no run {run_id}; the last {limits.CERTIFY_RUNS} are kept")
