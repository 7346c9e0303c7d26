"""Runs docs/auctions.md, line by line, on the venue that it names."""

import asyncio
import re

import pytest
from typer.testing import CliRunner

from mrxsim.cli import app
from mrxsim.config.load import load_config
from tests.support.api import listening
from tests.support.process import ROOT
from tests.support.venues import CALL
from tests.support.wire import SERIES, utc_now

PAGE = (ROOT / "docs" / "auctions.md").read_text(encoding="utf-8")
EXAMPLES = dict(re.findall(r"(?ms)^## ([^\n]*)\n(?:(?!^## ).)*?```text\n(.*?)```", PAGE))
SET_UP = re.search(r"(?m)^    (mrxsim .*)", PAGE)[1]


def pairs_of(text):
    return [(int(tag), value) for tag, _, value in (field.partition("=") for field in text.split("|"))]


async def run(command, port):
    words = [*command.replace("$S", CALL).split()[1:], "--host", "127.0.0.1", "--http-port", str(port)]
    result = await asyncio.to_thread(CliRunner().invoke, app, words, env={"MRXSIM_TOKEN": None})
    assert result.exit_code == 0, result.output
    return result.stdout


def test_no_example_is_missed():
    assert len(EXAMPLES) == PAGE.count("```text") > 0


@pytest.mark.parametrize("title", EXAMPLES)
async def test_an_example_does_what_it_says(start_venue, title):
    venue = await start_venue(config=load_config(ROOT / "config" / "repeatable.toml"))
    clients = {name: await venue.log_on(name) for name in ("ORD1", "ORD2", "QCM1")}
    unread = {name: [] for name in clients}
    async with listening(venue) as port:
        printed = await run(SET_UP, port)
        for line in EXAMPLES[title].splitlines():
            first, _, rest = line.partition(" ")
            if not first:
                assert rest.strip() in printed
                continue
            if rest.startswith("< "):
                received, expected = unread[first].pop(0), pairs_of(rest[2:])
                assert [(tag, received[tag]) for tag, _ in expected] == expected
                continue
            assert not any(unread.values()), line
            if first == "$":
                printed = await run(rest, port)
            else:
                (_, kind), *pairs = pairs_of(rest.removeprefix("> "))
                unread[first] += await clients[first].ask(
                    kind, [*SERIES.items(), (40, 2), (60, utc_now()), *pairs]
                )
            for name, client in clients.items():
                unread[name] += await client.sync()
    assert not any(unread.values())
