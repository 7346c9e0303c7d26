"""A real FIX engine passes the session and order suites, with its own heartbeats, resends and gap fills."""

import asyncio
from multiprocessing import get_context

from mrxsim.certify.catalog import choose
from tests.certify.blotter import Blotter
from tests.certify.engine import Engine
from tests.certify.reference import fields_for, follow, not_passed
from tests.quickfix.conftest import dictionary  # noqa: F401
from tests.support.api import api_client

# QuickFIX waits for its one-second timer at each logon and logout, so four sessions share the cases.
SHARES = {
    "ORD2": ["session-logon", "session-heartbeat"],
    "ORD3": ["session-keep-numbers", "session-missed-fill"],
    "ORD4": ["session-logout", "session-venue-logout", "session-cancel-on-disconnect"],
}


class Message(dict):
    def __missing__(self, tag):
        return None

    @property
    def pairs(self):
        return self.items()


class Application:
    """Only what QuickFIX leaves to its user."""

    def __init__(self, engine, session):
        self.engine, self.session, self.blotter, self.started = engine, session, Blotter(set()), False

    async def do(self, step):
        if step["action"] == "send":
            await asyncio.to_thread(self.engine.send, self.session, step["msg_type"], dict(fields_for(step)))
        elif step["action"] == "log-out":
            await asyncio.to_thread(self.engine.log_out, self.session)
        elif step["action"] == "log-on" and self.started:
            await asyncio.to_thread(self.engine.log_on, self.session)
        elif step["action"] == "log-on":
            self.started = True
            await asyncio.to_thread(self.engine.start)

    async def answer(self, question):
        for message in await asyncio.to_thread(self.engine.drain, self.session):
            self.blotter.read(Message(message))
        return self.blotter.answer(question)


async def test_quickfix_passes_the_session_and_order_suites(start_venue, dictionary):  # noqa: F811
    shared = {name for cases in SHARES.values() for name in cases}
    rest = [case.id for case in choose([], ["session", "orders"], [], "order") if case.id not in shared]
    with Engine(ctx=get_context("spawn")) as process:
        engines, runs = [], []
        for session, cases in (SHARES | {"ORD1": rest}).items():
            venue, interval = await start_venue(), 4 if "session-heartbeat" in cases else 30
            engines.append(process.Client(venue.server.fix_port, dictionary, session, interval))
            client = Application(engines[-1], session)
            runs.append(follow(api_client(venue), client, session=session, cases=cases, step_limit_s=20))
        reports = await asyncio.gather(*runs)
        assert [engine.rejects() for engine in engines] == [[]] * 4
    assert [not_passed(report) for report in reports] == [{}] * 4
