"""One session's messages, taken strictly in order.

A session has commands in one matching task at a time, and any other reply waits for them. That is
the barrier, and it makes a session's reports come in the order of its messages.
"""

from typing import Final, Literal

from mrxsim import limits
from mrxsim.dialect.port import Port
from mrxsim.dialect.translator import Answer, Translator
from mrxsim.exchange.commands import Command
from mrxsim.fix.framing import Framer, Garbled
from mrxsim.fix.message import Message
from mrxsim.server.armed import Armed
from mrxsim.server.matching import Feeder, MatchingTask
from mrxsim.server.pipeline import Pipeline

# What it must have before it can go on.
Need = Literal["bytes", "task", "batch"]
_DONE: Final = object()
_GARBLED_COST: Final = 8  # in messages, because the framer may have searched far for a trailer


class Inflow:
    def __init__(self, port: Port, framer: Framer, pipeline: Pipeline, feeder: Feeder) -> None:
        self.task: MatchingTask | None = None  # the one that holds its commands
        self.decoder: Translator | Armed = pipeline.engine.translator  # or the session's armed faults
        self._port = port
        self._framer = framer
        self._pipeline = pipeline
        self._feeder = feeder
        self._batch = -1
        self._budget = 0
        self._last_batch_with_commands = -1
        self._garbled = 0
        # At most one of these three is in hand.
        self._at_barrier: tuple[Message, bool] | None = None
        self._held: tuple[Command, Message] | None = None
        self._answer: Answer | None = None

    def run(self) -> Need:
        pipeline, port = self._pipeline, self._port
        session = port.session
        if self._batch != pipeline.batch:
            self._batch, self._budget = pipeline.batch, pipeline.turn()
        while session.state != "closing":
            if self._held is not None:
                if self.task is not None:
                    return "task"
                self._submit(*self._held)
                self._held = None
            elif self._answer is not None:
                if self.task is not None:
                    return "task"
                self._budget -= 1
                if next(self._answer, _DONE) is _DONE:
                    self._answer = None
                elif self._budget <= 0:
                    return "batch"
            elif self._budget <= 0:
                return "batch"
            elif self._at_barrier is not None:
                if self._last_batch_with_commands == pipeline.batch:
                    return "batch"
                message, waited = self._at_barrier
                self._at_barrier = None
                if session.receive(message, waited):
                    self._decode(message)
            elif not self._read():
                break
        return "bytes"

    def finish(self) -> None:
        """The socket is gone. A message whose number was used is still carried out; the rest died unread."""
        self._at_barrier = None
        if self._held is not None:
            self._submit(*self._held)
            self._held = None
        elif self._answer is not None:
            next(self._answer, None)
            self._answer = None

    def _read(self) -> bool:
        session = self._port.session
        early = session.next_early() if session.early.waiting else None
        item = early or self._framer.next()
        if item is None:
            return False
        if isinstance(item, Garbled):
            self._budget -= _GARBLED_COST
            self._skip(item)
            return True
        # A long message, or one of many tiny fields, takes the time of several.
        self._budget -= 1 + (len(item.raw) >> 9) + (len(item.shape.tags) >> 5)
        self._pipeline.taken += 1
        self._garbled = 0
        if early is None and session.accept(item):
            self._decode(item)
        else:
            self._at_barrier = (item, early is not None)
        return True

    def _skip(self, garbled: Garbled) -> None:
        session = self._port.session
        self._garbled += 1
        session.notify("garbled", garbled.text, garbled.raw)
        if garbled.fatal:
            self._answer = self._end(garbled.text)
        elif self._garbled > limits.GARBLED_IN_A_ROW:
            self._answer = self._end(
                f"Over {limits.GARBLED_IN_A_ROW} garbled messages in a row: {garbled.text}"
            )

    def _end(self, text: str) -> Answer:
        self._port.session.end(text)
        yield None

    def _decode(self, message: Message) -> None:
        action = self.decoder.decode(self._port, message)
        if not isinstance(action, Command):
            self._answer = action
        elif self.task is None or self.task.symbol == action.underlying:
            self._submit(action, message)
        else:
            self._held = (action, message)

    def _submit(self, command: Command, message: Message) -> None:
        task = self.task
        if task is None:
            task = self.task = self._pipeline.tasks[command.underlying]
            task.feeders.append(self._feeder)
            self._last_batch_with_commands = self._pipeline.batch
        task.submit((command, self._port, message.number, message.raw, None))
