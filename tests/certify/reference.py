"""A correct FIX client, which a script leads through the API, and which can be given flaws."""

import asyncio
from contextlib import suppress
from itertools import count

from tests.certify.blotter import Blotter
from tests.support.api import get, post
from tests.support.wire import Received, utc_now

_IDS = count(1)


def fields_for(step):
    """A message from a step's structured data, and nothing else."""
    return [
        (rule["tag"], rule["value"] or (utc_now() if rule["tag"] == 60 else f"R{next(_IDS)}"))
        for rule in step["fields"]
        if rule["match"] != "absent"
    ]


def not_passed(report):
    return {case["id"]: case["reason"] for case in report["cases"] if case["status"] != "passed"}


async def follow(api, client, **run):
    """Do each step of a guided run, and give its report."""
    state = await post(api, "/certification/runs", {"step_limit_s": 10} | run)
    path, done = f"/certification/runs/{state['id']}", 0
    while state["state"] == "running":
        step = state["step"]
        if step is not None and step["id"] != done:
            done = step["id"]
            if step["action"] == "answer":
                value = await client.answer(step["question"])
                await api.post(f"/api/v1{path}/answer", json={"step": done, "value": value})
            else:
                await client.do(step)
        state = await get(api, path, after=state["version"])
    return await get(api, f"{path}/report")


class Reference:
    """A flaw is a name, or a change to each message of a type: ("D", {38: 1, 44: None})."""

    def __init__(self, venue, comp_id, *flaws):
        self.flaws = {flaw for flaw in flaws if isinstance(flaw, str)}
        self.changes = dict(flaw for flaw in flaws if not isinstance(flaw, str))
        self.blotter = Blotter(self.flaws)
        self.wire = None
        self._venue, self._comp_id = venue, comp_id
        self._next_in = self._next_out = 1
        self._early = {}
        self._asked_to = 0  # the number that showed the gap in hand
        self._sent = {}  # orders, by number
        self._first_id = None
        self._leaving = False
        self._tested = asyncio.Event()
        self._reading = None

    async def do(self, step):
        if step["action"] == "log-on":
            await self.log_on()
        elif step["action"] == "log-out":
            await self.log_out()
        elif step["action"] == "send":
            self.send(step["msg_type"], fields_for(step))
        elif step["action"] == "stay-idle" and "no-heartbeats" not in self.flaws:
            self.send("0")

    async def answer(self, question):
        """The Heartbeat may be gap filled, so it asks until one comes."""
        self._tested.clear()
        async with asyncio.timeout(10):
            while not self._tested.is_set():
                self.send("1", [(112, "SYNC")])
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._tested.wait(), 0.1)
        return self.blotter.answer(question)

    async def log_on(self):
        if self._reading is not None:
            await self._reading
        reset = "always-resets" in self.flaws
        if reset or "forgets-numbers" in self.flaws:
            self._next_in = self._next_out = 1
        self.wire = await self._venue.connect(self._comp_id)
        self._early, self._asked_to, self._leaving = {}, 0, False
        self.send("A", [(98, 0), (108, 30), *([(141, "Y")] if reset else [])])
        self._reading = asyncio.create_task(self._read())

    async def log_out(self):
        self._leaving = True
        if "never-logs-out" in self.flaws:
            self.wire.close()
        else:
            self.send("5")
        await self._reading

    def send(self, kind, fields=()):
        changes = self.changes.get(kind, {})
        fields = [(tag, changes.get(tag, value)) for tag, value in fields]
        fields += [pair for pair in changes.items() if pair[0] not in dict(fields)]
        if kind == "D":
            self._first_id = self._first_id or dict(fields)[11]
            self._sent[self._next_out] = fields
        for flaw, tag in (("reuses-ids", 11), ("keeps-first-id", 41)):
            if flaw in self.flaws:
                fields = [(number, self._first_id if number == tag else value) for number, value in fields]
        self._write(kind, [(34, self._next_out), *fields])
        self._next_out += 1

    def _write(self, kind, fields):
        if not self.wire.writer.is_closing():
            self.wire.send(kind, fields)

    async def _read(self):
        with suppress(asyncio.IncompleteReadError, ConnectionError):
            while True:
                raw = await self.wire.reader.readuntil(b"\x0110=") + await self.wire.reader.readexactly(4)
                if raw[-4:-1] == b"%03d" % (sum(raw[:-7]) % 256) or "ignores-checksums" in self.flaws:
                    self._sequence(Received(raw))
        self.wire.close()

    def _sequence(self, message):
        number = int(message[34])
        if message[35] in "25" and number >= self._next_in:
            self._session_request(message)
        if number < self._next_in:
            if "books-duplicates" in self.flaws:
                self.blotter.read(message)
            return
        if number > self._next_in and "ignores-gaps" in self.flaws:
            self._next_in = number
        elif number > self._next_in > self._asked_to:
            self._asked_to = number
            self.send("2", [(7, self._next_in + ("asks-for-too-little" in self.flaws)), (16, 0)])
        self._early[number] = message
        while (message := self._early.pop(self._next_in, None)) is not None:
            self._next_in = int(message[36]) if message[35] == "4" else self._next_in + 1
            self._early = {number: early for number, early in self._early.items() if number >= self._next_in}
            self._act(message)

    def _session_request(self, message):
        if message[35] == "5":
            if not self._leaving and "ignores-logout" not in self.flaws:
                self.send("5")
            self.wire.writer.close()
            return
        begin, end = int(message[7]), self._next_out
        if "resets-for-a-resend" in self.flaws:
            self._write("4", [(34, begin), (36, end)])
            return
        self._write("4", [(34, begin), (43, "Y"), (122, utc_now()), (123, "Y"), (36, end)])
        if "resends-as-new" in self.flaws:
            self.send("D", [(tag, "AGAIN" if tag == 11 else value) for tag, value in self._sent[begin]])

    def _act(self, message):
        if message[35] == "1":
            self.send("0", [(112, "MINE" if "wrong-test-id" in self.flaws else message[112])])
        elif message[35] == "0" and message[112] == "SYNC":
            self._tested.set()
        elif any(f"rejects-{tag}={value}" in self.flaws for tag, value in message.pairs):
            self.send("3", [(45, message[34]), (373, 5)])
        else:
            self.blotter.read(message)
