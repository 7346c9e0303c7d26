"""The audited flows, recorded once and then played to an engine that is killed on the way."""

import shutil
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from mrxsim.exchange.commands import Tick
from mrxsim.server.engine import Engine
from tests.audit import auctions, corrections, flow, openings, spreads
from tests.audit.simulation import Simulation

FLOWS = {
    "book": flow.simulate,
    "openings": openings.simulate,
    "auctions": auctions.simulate,
    "reviews": lambda *arguments: corrections.simulate(*arguments)[0],
    "complex": spreads.simulate,
}


@cache
def recorded(name, seed, actions):
    """The simulation that never stopped, and each call that was made on it."""
    calls = []

    def recording(method):
        def call(simulation, *arguments):
            calls.append((method, arguments))
            method(simulation, *arguments)

        return call

    methods = {name: recording(getattr(Simulation, name)) for name in ("send", "control", "advance")}
    with TemporaryDirectory() as folder, patch.multiple(Simulation, **methods):
        return FLOWS[name](seed, actions, Path(folder)), calls


class Restartable(Simulation):
    def __init__(self, config, directory):
        super().__init__(config, directory, {})

    def kill(self, checkpoint=False):
        self.engine.checkpoint_wanted = checkpoint
        self.engine.apply(Tick(""))  # as the venue stores each move of the manual clock
        self.close()

    @contextmanager
    def copy(self, directory):
        """The engine that a kill now would bring back, while this one runs on."""
        shutil.copytree(self.engine.store.path.parent, directory, ignore=shutil.ignore_patterns("*-shm"))
        engine = Engine(self.config, directory)
        yield engine
        engine.reader.close()
        engine.store.close()

    def resume(self):
        """The sessions carry on unbroken, so that their messages can be compared number for number."""
        self.engine = Engine(self.config, self.engine.store.path.parent)
        self.engine.checkpoint_wanted = False
        for port in self.engine.ports.values():
            port.session.state = "active"


def reports(simulation):
    """Each step's messages, without SendingTime. Subscriptions are not kept, so market data is left out."""
    return [
        [
            (message.session, [pair for pair in message.pairs if pair[0] != 52])
            for message in step.messages
            if simulation.record.roles.get(message.session, "data") != "data"
        ]
        for step in simulation.record.steps
    ]
