"""A real FIX engine passes the session and order suites, with its own heartbeats, resends and gap fills."""

import asyncio
from multiprocessing import get_context
from multiprocessing.managers import BaseManager

from tests.certify.blotter import Blotter
from tests.certify.reference import fields_for, follow, not_passed
from tests.quickfix.conftest import dictionary  # noqa: F401
from tests.support.api import api_client


def _client(port, path):
    from examples import quickfix_client

    quickfix_client.SETTINGS = quickfix_client.SETTINGS.replace("HeartBtInt=30", "HeartBtInt=3")
    return quickfix_client.Client("127.0.0.1", port, path, ["ORD1"])


class Engine(BaseManager):
    pass


Engine.register("Client", _client, exposed=("start", "log_on", "log_out", "send", "drain", "rejects"))


class Message(dict):
    def __missing__(self, tag):
        return None

    @property
    def pairs(self):
        return self.items()


class Application:
    """Only what QuickFIX leaves to its user."""

    def __init__(self, engine):
        self.engine, self.blotter, self.started = engine, Blotter(set()), False

    async def do(self, step):
        if step["action"] == "send":
            await asyncio.to_thread(self.engine.send, "ORD1", step["msg_type"], dict(fields_for(step)))
        elif step["action"] == "log-out":
            await asyncio.to_thread(self.engine.log_out, "ORD1")
        elif step["action"] == "log-on" and self.started:
            await asyncio.to_thread(self.engine.log_on, "ORD1")
        elif step["action"] == "log-on":
            self.started = True
            await asyncio.to_thread(self.engine.start)

    async def answer(self, question):
        for message in await asyncio.to_thread(self.engine.drain, "ORD1"):
            self.blotter.read(Message(message))
        return self.blotter.answer(question)


async def test_quickfix_passes_the_session_and_order_suites(venue, dictionary):  # noqa: F811
    with Engine(ctx=get_context("spawn")) as process:
        engine = process.Client(venue.server.fix_port, dictionary)
        report = await follow(
            api_client(venue),
            Application(engine),
            session="ORD1",
            suites=["session", "orders"],
            step_limit_s=20,
        )
        assert engine.rejects() == []
    assert list(not_passed(report)) == ["session-cancel-on-disconnect"], not_passed(report)
    assert report["passed"]
