"""The guided judge: one case, step by step, from the messages that reach the store."""

import asyncio
from collections.abc import Callable
from decimal import Decimal
from time import monotonic
from typing import Final, Protocol, TypeVar

from mrxsim import limits
from mrxsim.certify import pattern
from mrxsim.certify.cases import Case, Step
from mrxsim.certify.history import FACTS, NEW_ORDERS, History, Item
from mrxsim.certify.prompts import Prompt, prompt_for, request_pattern
from mrxsim.certify.report import Answer, Result, Status, fault_text, result, sentence
from mrxsim.certify.spot import NotRun
from mrxsim.certify.stage import FAULTS, Stage
from mrxsim.exchange.times import SECOND
from mrxsim.server.venue import Venue

_QUOTES: Final = ("S", "i")
_FEEDS: Final = ("f", "W", "X")
_ID_TAGS: Final = {"S": 117, "i": 117, "Z": 117, "J": 70, "UDA": 1770}
_TOLERANCE: Final = Decimal("0.00005")
_BARRIER_S: Final = 2
_SLOWEST_POLL_S: Final = 0.05
_Found = TypeVar("_Found")


class Failed(Exception):
    """The client did it wrong. Its text is the reason."""


class NeverLoggedOn(NotRun):
    pass


class Guide(Protocol):
    """Whoever leads the client through the case."""

    step_s: float
    reaction_s: float
    auction_s: float
    answer: str | None

    def show(self, prompt: Prompt | None) -> None: ...
    def check(self) -> None:
        """Raises NotRun if the case is to be left."""


class CaseRun:
    def __init__(self, venue: Venue, comp_id: str, case: Case, guide: Guide) -> None:
        self._venue, self._case, self._guide = venue, case, guide
        self._engine = venue.engine
        self._port = venue.engine.ports[comp_id]
        session = self._session = self._port.session
        self._stage = Stage(venue, comp_id, case, guide.auction_s)
        self._history = History(session.state == "active", session.next_in - 1)
        self._position = session.stored_entries
        self._items: list[Item] = []
        self._start = 0  # of the items that are judged
        self._mark = 0  # from which a reaction counts
        self._checked = self._bytes = 0
        self._used: set[int] = set()
        self._ids: dict[str, str] = {}  # each named order's present ClOrdID
        self._answers: list[Answer] = []
        self.never_logged_on = False

    async def play(self) -> Result:
        status: Status = "passed"
        reason = "Every step was done right"
        try:
            await self._play()
        except Failed as error:
            status, reason = "failed", str(error)
        except NotRun as error:
            status, reason = "not run", str(error)
            self.never_logged_on = isinstance(error, NeverLoggedOn)
        finally:
            self._guide.show(None)
        outcome = result(self._case, status, reason, self._items)
        outcome.answers = self._answers
        return outcome

    async def clean_up(self) -> None:
        await self._stage.clean_up()

    async def _play(self) -> None:
        if self._case.steps[0].client not in ("log-on", "log-out"):
            await self._client(Step(client="log-on"))
            self._start = self._mark = len(self._items)
        await self._stage.set_up()
        for step in self._case.steps:
            if step.send:
                await self._send(step)
            elif step.client:
                await self._client(step)
            elif step.expect:
                await self._expect(step)
            elif step.receive:
                await self._receive(step)
            elif step.ask:
                await self._ask(step)
            else:
                await self._act(step)
            self._guide.show(None)
        await self._finish()

    # Steps

    async def _send(self, step: Step) -> None:
        wanted = pattern.filled(request_pattern(step, self._port.options.role), self._value)
        self._read()
        # A quoting engine may requote after a fill or a purge, unasked.
        self._used |= {item.id for item in self._items if item.type in _QUOTES}
        self._show(step)
        request = await self._wait(lambda: self._take(_is_new_request, self._start), self._guide.step_s)
        if request is None:
            raise NotRun(f"The client sent nothing within {self._guide.step_s:g} s")
        self._guide.show(None)
        problems = pattern.differences(wanted, request.all_fields())
        entries = sum(tag == 299 for tag, _ in request.pairs)
        if entries > 1 and wanted[0].values[0] == "S":
            problems.append(f"it has {entries} quotes, and should have one")
        if problems:
            raise Failed(
                "The message is not the one asked for: " + "; ".join(problems[: limits.ERROR_FAULTS])
            )
        if request.code:
            raise Failed(f"The venue ignored the message: {request.detail}")
        reply = await self._wait(lambda: self._take(lambda item: item.about is request, 0), _BARRIER_S)
        if reply is None:
            raise NotRun("The venue did not answer the message")
        if "malformed" in reply.facts:
            raise Failed(fault_text("malformed", reply))
        if not (self._fits(step.reply, reply) if step.reply else "accepted" in reply.facts):
            answer = reply.detail or reply.fields.get(58, "it was accepted")
            raise NotRun(f"The message was right, but the venue did not answer as the case needs: {answer}")
        self._name(step, request, "accepted" in reply.facts)

    def _name(self, step: Step, request: Item, accepted: bool) -> None:
        ids = [value for tag, value in request.all_fields() if tag == _ID_TAGS.get(request.type, 11)]
        if accepted and request.type in ("G", "AC"):
            self._rename(request.fields[41], ids[0])
        if step.name:
            self._ids |= {step.name: ids[0], f"{step.name}_contra": ids[-1]}

    def _rename(self, old: str, new: str) -> None:
        self._ids |= {name: new for name, client_id in self._ids.items() if client_id == old}

    async def _client(self, step: Step) -> None:
        if step.client == "stay-idle":
            await self._stay_idle(step)
            return
        state = "active" if step.client == "log-on" else "disconnected"
        self._read()
        since = len(self._items)
        if step.client == "log-out":
            self._mark = since

        def done() -> bool:
            # An engine may be back before the next look at its state.
            left = (item.source == "note" and item.detail == "disconnected" for item in self._items[since:])
            return self._session.state == state or (state == "disconnected" and any(left))

        if not done():
            self._show(step)
        if not await self._wait(done, self._guide.step_s):
            refused = self._venue.pipeline.refusals.last.get(self._port.comp_id)
            why = f". Its last refusal: {refused.why.detail}" if refused and state == "active" else ""
            late, verb = (NeverLoggedOn, "on") if state == "active" else (NotRun, "out")
            raise late(f"The client did not log {verb} within {self._guide.step_s:g} s{why}")
        await self._venue.pipeline.sent()

    async def _stay_idle(self, step: Step) -> None:
        if not self._session.heartbeat_ns:
            raise NotRun("The client logged on with HeartBtInt(108)=0, which turns heartbeats off")
        self._show(step)
        patience = 2 * self._session.heartbeat_ns / SECOND + self._guide.reaction_s
        if not await self._wait(lambda: self._take(lambda i: "heartbeat" in i.facts, self._mark), patience):
            raise NotRun("The client was never idle for a whole HeartBtInt(108)")

    async def _expect(self, step: Step) -> None:
        fact = step.expect or ""

        def found() -> Item | None:
            return self._take(lambda item: fact in item.facts, self._mark)

        self._read()
        if found():
            return
        prompt = self._show(step)
        if not await self._wait(found, self._guide.reaction_s):
            raise Failed(f"Not done within {self._guide.reaction_s:g} s: {prompt.text}")

    async def _receive(self, step: Step) -> None:
        """This is the venue's part, and it makes a question's answer true."""

        def fits(item: Item) -> bool:
            about = step.of is None or self._value(step.of) in map(item.fields.get, (11, 41, 117))
            has_fact = step.fact is None or step.fact in item.facts
            return item.source == "venue" and about and has_fact and self._fits(step.receive or "", item)

        def arrived() -> bool:
            self._read()
            return any(fits(item) and item.id not in self._used for item in self._items[self._start :])

        if not await self._stage.run_timers(arrived):
            self._judge()
            when = f" such that {FACTS[step.fact]}" if step.fact else ""
            wanted = pattern.fill(step.receive or "", self._value)
            raise NotRun(f"The market did not go as the case needs: the venue sent no {wanted}{when}")
        self._take(fits, self._start)

    async def _act(self, step: Step) -> None:
        self._read()
        self._judge()
        if step.do in FAULTS or step.do == "test-request":
            self._mark = len(self._items)
        order = self._value(step.of) if step.of else ""
        new_id = await self._stage.act(step, lambda text: pattern.fill(text, self._value), order)
        if new_id and order:
            self._rename(order, new_id)
        if step.name:
            self._ids[step.name] = self._ids[f"{step.name}_contra"] = new_id

    async def _ask(self, step: Step) -> None:
        expected = pattern.fill(step.answer or "", self._value)
        self._guide.answer = None
        prompt = self._show(step)
        await self._wait(lambda: self._guide.answer is not None, self._guide.step_s)
        given = self._guide.answer
        if given is None:
            raise NotRun(f"No answer within {self._guide.step_s:g} s to: {prompt.text}")
        self._answers.append(Answer(question=prompt.text, given=given, expected=expected))
        if not _same(given, expected):
            what = (step.ask or "").replace("_", " ")
            raise Failed(f"The answer for {what} was {given!r}, and the messages show {expected}")

    async def _finish(self) -> None:
        """A Reject or a second order may still be on its way. The answer to a TestRequest comes behind it."""
        if self._session.state == "active":
            test_id = await self._stage.test_request()

            def settled() -> bool:
                answered = any(i.source == "client" and i.fields.get(112) == test_id for i in self._items)
                return answered or self._session.state != "active"

            await self._wait(settled, min(_BARRIER_S, self._guide.reaction_s), leavable=False)
        self._read()
        self._judge()
        if self._take(lambda item: _is_new_request(item) and item.type in NEW_ORDERS, self._start):
            raise Failed("The client sent an order that the case did not ask for")

    # The log

    def _read(self) -> None:
        if self._venue.engine is not self._engine or self._venue.pipeline.stopped:
            raise NotRun("The venue was reset")
        if self._session.stored_entries == self._position:
            return
        steps = self._case.steps
        for number, entry in self._engine.reader.entries(self._session.number, self._position):
            self._position = number
            self._bytes += len(entry[4]) + len(entry[6])
            if self._bytes > limits.CERTIFY_CASE_BYTES:
                raise NotRun(f"The session's messages passed {limits.CERTIFY_CASE_BYTES} bytes in this case")
            item = self._history.read(number, entry)
            # A feed of notices must not crowd out the evidence.
            if item.type not in _FEEDS or any(f"35={item.type}" in (s.receive or "") for s in steps):
                self._items.append(item)

    def _judge(self) -> None:
        """What fails any case, and what fails this one, whichever step is in hand."""
        unjudged, self._checked = self._items[self._checked :], len(self._items)
        for item in unjudged:
            for sign in self._case.signs_of_wrong:
                if sign.shown_by(item):
                    raise Failed(fault_text(sign.fact, item, sign.say))
            if "rejected-by-client" in item.facts and item.about is not None:
                raise Failed(fault_text("rejected-by-client", item))
            for fact in ("number-too-low", "garbled", "session-message-rejected"):
                if fact in item.facts:
                    raise Failed(sentence(f"{FACTS[fact]}: {item.detail}"))

    async def _wait(self, found: Callable[[], _Found], seconds: float, leavable: bool = True) -> _Found:
        end, pause = monotonic() + seconds, 0.001
        while True:
            late = monotonic() >= end
            self._read()
            self._judge()
            if (outcome := found()) or late:
                return outcome
            if leavable:
                self._guide.check()
            await asyncio.sleep(pause)
            pause = min(pause * 1.3, _SLOWEST_POLL_S)

    def _take(self, fits: Callable[[Item], bool], start: int) -> Item | None:
        for item in self._items[start:]:
            if item.id not in self._used and fits(item):
                self._used.add(item.id)
                return item
        return None

    def _fits(self, fields: str, item: Item) -> bool:
        return not pattern.differences(pattern.filled(pattern.read(fields), self._value), item.all_fields())

    def _value(self, name: str) -> str:
        """`a` is an order's present ClOrdID, and `a.37` a tag of its latest report."""
        order, _, tag = name.partition(".")
        if order not in self._ids:
            return self._stage.value(name)
        if not tag:
            return self._ids[order]
        self._read()
        for item in reversed(self._items):
            about = self._ids[order] in map(item.fields.get, (11, 41, 117, 379))
            if item.source == "venue" and about and int(tag) in item.fields:
                return item.fields[int(tag)]
        raise NotRun(f"No report of {self._ids[order]!r} has tag {tag}")

    def _show(self, step: Step) -> Prompt:
        prompt = prompt_for(self._case, step, self._port.options.role, self._value)
        assert prompt is not None
        self._guide.show(prompt)
        return prompt


def _is_new_request(item: Item) -> bool:
    """Not a repeat that the venue has rightly passed over, nor a data session's own business."""
    return item.is_request and not (item.is_repeat and item.code) and item.type not in ("V", "c")


def _same(given: str, expected: str) -> bool:
    ours, theirs = pattern.number(expected), pattern.number(given.strip().removeprefix("+"))
    if ours is not None:
        return theirs is not None and abs(theirs - ours) <= _TOLERANCE
    return _words(given) == _words(expected)


def _words(text: str) -> list[str]:
    return text.casefold().replace("canceled", "cancelled").split()
