"""A guided run: its cases in turn, and the step that it is waiting on."""

import asyncio
from collections.abc import Iterable
from contextlib import suppress
from time import monotonic
from typing import Final, Literal

import structlog
from pydantic import BaseModel, Field

from mrxsim.certify.cases import Case
from mrxsim.certify.catalog import why_not_for
from mrxsim.certify.guided import CaseRun
from mrxsim.certify.prompts import Prompt
from mrxsim.certify.report import Result, excused, result
from mrxsim.certify.spot import NotRun
from mrxsim.server.pipeline import VenueFault
from mrxsim.server.venue import Venue

log = structlog.get_logger()
_SHUTDOWN_S: Final = 5


class CurrentStep(Prompt):
    id: int = Field(description="Rises through the run. An answer names it")
    case: str


class Progress(BaseModel):
    id: str
    suite: str
    title: str
    required: bool
    status: Literal["waiting", "running", "passed", "failed", "not run"]
    reason: str


class RunState(BaseModel):
    id: int
    session: str
    state: Literal["running", "finished"]
    version: int = Field(description="Rises with each change. Pass it as `after` to wait for the next")
    step: CurrentStep | None = Field(description="Null while the venue is at work, and at the end")
    cases: list[Progress]


class Run:
    def __init__(
        self,
        number: int,
        venue: Venue,
        comp_id: str,
        cases: list[Case],
        *,
        limit_s: float,
        step_s: float,
        reaction_s: float,
        auction_s: float,
    ) -> None:
        self.number, self.comp_id, self.cases = number, comp_id, cases
        self.step_s, self.reaction_s, self.auction_s = step_s, reaction_s, auction_s
        self.engine = venue.engine
        self.port = venue.engine.ports[comp_id]
        self.first_entry = self.port.session.stored_entries
        self.last_entry: int | None = None
        self.first_trade = venue.engine.exchange.common.last_trade_id
        self.answer: str | None = None
        self.step: CurrentStep | None = None
        self.version = 1
        self._venue = venue
        self._results: list[Result] = []
        self._progress = [
            Progress(
                **case.model_dump(include={"id", "suite", "title", "required"}), status="waiting", reason=""
            )
            for case in cases
        ]
        self._end, self._limit_s = monotonic() + limit_s, limit_s
        self._skipped = self._stopped = ""
        self._changed = asyncio.Event()
        self._task = asyncio.create_task(self._play_all(), name=f"certification run {number}")

    @property
    def finished(self) -> bool:
        return self.last_entry is not None

    def results(self) -> list[Result]:
        waiting = self.cases[len(self._results) :]
        return self._results + [result(case, "not run", "The run has not reached it") for case in waiting]

    def state(self) -> RunState:
        cases, place = list(self._progress), len(self._results)
        if place < len(cases):
            cases[place] = cases[place].model_copy(update={"status": "running"})
        return RunState(
            id=self.number,
            session=self.comp_id,
            state="finished" if self.finished else "running",
            version=self.version,
            step=self.step,
            cases=cases,
        )

    async def changed(self, after: int, seconds: float) -> None:
        if self.version <= after and not self.finished:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._changed.wait(), seconds)

    def give(self, answer: str) -> None:
        self.answer = answer
        self.show(None)

    def skip(self) -> None:
        self._skipped = "It was skipped"
        self.show(None)

    async def stop(self) -> None:
        """Returns once the market has been put back."""
        self._stopped = self._stopped or "The run was stopped"
        await asyncio.shield(self._task)

    # As the guide of each case

    def show(self, prompt: Prompt | None) -> None:
        if prompt is not None:
            case = self.cases[len(self._results)].id
            self.step = CurrentStep(**dict(prompt), id=self.version + 1, case=case)
        elif self.step is None:
            return
        else:
            self.step = None
        self._announce()

    def check(self) -> None:
        if monotonic() > self._end:
            self._stopped = self._stopped or f"The run reached its time limit of {self._limit_s:g} s"
        if self._venue.engine is not self.engine:
            self._stopped = "The venue was reset"
        if self._stopped or self._skipped:
            raise NotRun(self._stopped or self._skipped)

    def _announce(self) -> None:
        self.version += 1
        self._changed.set()
        self._changed = asyncio.Event()

    async def _play_all(self) -> None:
        for case in self.cases:
            self._skipped = ""
            try:
                outcome = await self._play(case)
            except (NotRun, VenueFault) as error:
                outcome = result(case, "not run", str(error))
            except Exception:
                log.exception("a certification case failed inside mrxsim", case=case.id)
                outcome = result(
                    case, "not run", "The case failed inside mrxsim; the venue's log has the details"
                )
            self._progress[len(self._results)] = Progress(
                **outcome.model_dump(exclude={"evidence", "answers"})
            )
            self._results.append(outcome)
            self._announce()
        self.last_entry = self.port.session.stored_entries
        self._announce()

    async def _play(self, case: Case) -> Result:
        if excuse := why_not_for(case, self.port.options, self.engine.exchange.members):
            return excused(case, excuse)
        self.check()
        await self._venue.pipeline.sent()
        playing = CaseRun(self._venue, self.comp_id, case, self)
        try:
            outcome = await playing.play()
        finally:
            if self._venue.engine is self.engine:
                with suppress(NotRun):
                    await playing.clean_up()
        if playing.never_logged_on:
            self._stopped = "The client was not logged on"
        return outcome


async def stop_all(runs: Iterable[Run]) -> None:
    """Before the venue stops. It gives up on a market that takes long to put back."""
    for run in [run for run in runs if not run.finished]:
        with suppress(TimeoutError):
            await asyncio.wait_for(run.stop(), _SHUTDOWN_S)
