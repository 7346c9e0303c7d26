"""A guided run in the terminal. The steps go to standard error, and the report to standard output."""

import json
import os
import signal
import threading
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Any, Final

import typer

from mrxsim import limits
from mrxsim.certify.cases import one_of
from mrxsim.cli.api import Api, CallFailed
from mrxsim.cli.common import WRONG_USAGE, fail
from mrxsim.cli.terminal import printable

_LOOK_S: Final = 0.2  # between looks at the keyboard and the file of answers
_COLOURS: Final = {"passed": "green", "failed": "red", "not run": "yellow"}


class Answers:
    """From the command line, or from a file that the client under test may still be writing."""

    def __init__(self, pairs: list[str], path: Path | None, keys: list[str]) -> None:
        self.path = path
        self._given: dict[str, str] = {}
        for pair in pairs:
            key, equals, self._given[key] = pair.partition("=")
            try:
                one_of(key, keys)
            except ValueError as error:
                fail(printable(f"--answer: the key {error}"), WRONG_USAGE)
            if not (equals and self._given[key]):
                fail(f"--answer: write {key}=VALUE", WRONG_USAGE)
        found = self._read() if path is not None and path.exists() else {}
        if isinstance(found, str):
            fail(printable(f"{path}: {found}"), WRONG_USAGE)
        for key in [key for key in found if key not in keys][: limits.ERROR_FAULTS]:
            try:
                one_of(key, keys)
            except ValueError as error:
                _say(f"{path}: the key {error}")  # not fatal, since the file may serve other runs too

    def get(self, key: str) -> str | None:
        if key in self._given:
            return self._given[key]
        found = self._read()
        return None if isinstance(found, str) or found.get(key) is None else str(found[key])

    def _read(self) -> dict[str, Any] | str:
        if self.path is None:
            return {}
        try:
            with self.path.open("rb") as file:
                data = file.read(limits.HTTP_BODY_BYTES)
            found = json.loads(data, parse_float=str) if data.strip() else {}
        except OSError as error:
            return f"cannot read it: {error.strerror}"
        except (ValueError, RecursionError) as error:
            return f"not valid JSON: {error}"
        return (
            found if isinstance(found, dict) else 'expected an object such as {"busts-position.position": 6}'
        )


def lead(api: Api, state: dict[str, Any], answers: Answers, unattended: bool) -> str:
    """Returns the run's path once it has finished. Ctrl-C ends it early, and still leaves a report."""
    path = f"/api/v1/certification/runs/{state['id']}"
    screen = _Screen()
    typed: SimpleQueue[str | None] = SimpleQueue()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # as a CI job is ended
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, signal.default_int_handler)  # as a terminal is closed
    try:
        _say(
            f"Run {state['id']}: {len(state['cases'])} cases for {state['session']}. Send only what is asked."
        )
        _say("A value in <angle brackets> is yours to choose.")
        if not unattended:
            _say("Type skip to leave a case, or stop to end the run.")
            threading.Thread(target=_read_keyboard, args=(typed,), daemon=True).start()
        while state["state"] == "running":
            screen.show(state)
            if state["step"] is not None:
                unattended = _respond(api, path, state["step"], answers, typed, unattended)
            state = api.get(path, after=state["version"], wait_s=_LOOK_S)
    except KeyboardInterrupt:
        _say("Stopping, and putting the market back.")
        state = api.send("POST", f"{path}/stop")
    screen.show(state)
    return path


def _respond(
    api: Api,
    path: str,
    step: dict[str, Any],
    answers: Answers,
    typed: SimpleQueue[str | None],
    unattended: bool,
) -> bool:
    """Returns whether nobody is left at the keyboard."""
    question = step["question"]
    line = answers.get(question["key"]) if question else None
    command = ""
    # Lines from a pipe are the answers in order, so they wait for their questions.
    if line is None and not typed.empty() and (question or os.isatty(0)):
        line = typed.get()
        unattended = line is None
        command = (line or "").casefold()
    if command == "stop":
        raise KeyboardInterrupt
    try:
        if command == "skip" or (question and line is None and unattended and answers.path is None):
            _say("      Skipped." if command else f"      No answer was given for {question['key']}.")
            api.send("POST", f"{path}/skip", {"step": step["id"]})
        elif question and line:
            api.send(
                "POST", f"{path}/answer", {"step": step["id"], "value": line[: limits.CERTIFY_TEXT_CHARS]}
            )
    except CallFailed as error:
        if error.status != 409:  # the run has moved on
            raise
    return unattended


def _read_keyboard(typed: SimpleQueue[str | None]) -> None:
    """Unbuffered, because a thread that holds the lock of sys.stdin would upset the exit."""
    with suppress(OSError), open(0, "rb", buffering=0, closefd=False) as keyboard:
        while typed.qsize() < limits.CERTIFY_OWN_CASES and (
            line := keyboard.readline(limits.CERTIFY_TEXT_CHARS)
        ):
            typed.put(line.decode(errors="replace").strip())
    typed.put(None)


class _Screen:
    def __init__(self) -> None:
        self._done = self._begun = self._step = 0

    def show(self, state: dict[str, Any]) -> None:
        cases, step = state["cases"], state["step"]
        for case in cases[self._done :]:
            if self._begun == self._done:
                self._begun += 1
                _say("")
                _say(f"[{self._begun}/{len(cases)}] {case['id']}: {case['title']}", bold=True)
            if case["status"] not in _COLOURS:
                break
            self._done += 1
            reason = "" if case["status"] == "passed" else f": {case['reason']}"
            _say(f"    {case['status']}{reason}", fg=_COLOURS[case["status"]])
        if step is not None and step["id"] != self._step:
            self._step = step["id"]
            _say(f"    {step['text']}" + (f" [{step['question']['key']}]" if step["question"] else ""))
            if step["fields"]:
                _say(
                    f"      35={step['msg_type']}|"
                    + "|".join(_field(rule) for rule in step["fields"] if rule["match"] != "absent")
                )


def _field(rule: dict[str, Any]) -> str:
    value = rule["value"] or ("now" if rule["tag"] == 60 else "new")
    return f"{rule['tag']}=<{value}>" if rule["match"] == "any" else f"{rule['tag']}={value}"


def _say(text: str, **style: Any) -> None:
    with suppress(OSError):  # a terminal that has gone must not leave the run half done
        typer.secho(printable(text), err=True, **style)
