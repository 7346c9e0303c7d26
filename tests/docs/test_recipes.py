"""Runs docs/recipes.md, line by line, on the built-in venue with its clock made manual."""

import asyncio
import re
import tomllib
from datetime import date, datetime
from decimal import Decimal

import pytest
from typer.testing import CliRunner

from mrxsim.cli import app
from mrxsim.config.default import default_text
from tests.support.api import api_client, get, listening
from tests.support.process import ROOT
from tests.support.venues import changed_config
from tests.support.wire import utc_now

PAGE = (ROOT / "docs" / "recipes.md").read_text(encoding="utf-8")
SECTIONS = [section for section in re.split(r"^#+ ", PAGE, flags=re.MULTILINE) if "```text" in section]
RECIPES = {section.partition("\n")[0]: section for section in SECTIONS}
NAMES = {"sessions": "comp_id", "firms": "id"}


def block(recipe, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", recipe, flags=re.DOTALL))


def venue_for(recipe, today):
    tables = tomllib.loads(block(recipe, "toml"))
    for table in NAMES.keys() & tables.keys():
        tables[table] = {row[NAMES[table]]: row for row in tables[table]}
    tables.setdefault("clock", {"mode": "manual", "start": datetime(today.year, today.month, today.day, 10)})
    return changed_config(default_text(today), tables)


def fields_of(text):
    return {int(tag): value for tag, _, value in (field.partition("=") for field in text.split("|"))}


def is_plain_acknowledgement(message):
    return message[150] == "0" or message.pick(297, 58) == ("0", None)


class Cook:
    def __init__(self, venue, http_port, series):
        self.venue, self.http_port, self.series = venue, http_port, series
        self.clients, self.unread, self.printed = {}, {}, ""

    async def follow(self, line):
        first, _, rest = line.partition(" ")
        if first == "$":
            await self.run(rest.replace("$S", self.series["id"]).split()[1:])
        elif not first:
            assert rest.strip() in self.printed
        elif first == "wait":
            await self.venue.advance(int(rest.removesuffix(" ms")))
        elif rest == "closes its socket":
            await self.venue.disconnect(self.clients.pop(first))
        elif rest.startswith("> "):
            await self.send(first, fields_of(rest[2:]))
        else:
            expected = fields_of(rest.removeprefix("< "))
            received = self.unread[first].pop(0)
            assert {tag: received[tag] for tag in expected} == expected
        # The sender goes first, since its barrier covers what it caused on the other sessions.
        for name in sorted(self.clients, key=lambda name: name != first):
            self.unread[name] += [
                m for m in await self.clients[name].sync() if not is_plain_acknowledgement(m)
            ]

    async def run(self, words):
        words = [*words, "--host", "127.0.0.1", "--http-port", str(self.http_port)]
        result = await asyncio.to_thread(CliRunner().invoke, app, words, env={"MRXSIM_TOKEN": None})
        assert result.exit_code == 0, result.output
        self.printed = result.stdout

    async def send(self, name, fields):
        if name not in self.clients:
            self.clients[name], self.unread[name] = await self.venue.log_on(name), []
        series = {55: "XYZ", 541: self.series["expiry"].replace("-", ""), 201: 1, 202: 100}
        usual = {"D": series | {60: utc_now(), 77: "O", 40: 2, 204: 1}, "S": series}
        kind = fields.pop(35)
        self.clients[name].send(kind, usual.get(kind, {}) | fields)


async def cook(venue, recipe):
    listed = (await get(api_client(venue), "/series", underlying="XYZ"))["series"]
    series = [row for row in listed if row["id"].endswith("C00100000")][-1]
    shift = Decimal(series["bbo"]["bid"] or 14) - 14
    script = re.sub(r"\b1[34]\.\d\d\b", lambda price: str(Decimal(price[0]) + shift), block(recipe, "text"))
    async with listening(venue) as http_port:
        reader = Cook(venue, http_port, series)
        for line in script.splitlines():
            await reader.follow(line)
    assert not any(reader.unread.values()), reader.unread


@pytest.mark.parametrize("title", RECIPES)
async def test_a_recipe_does_what_it_says(start_venue, title):
    await cook(await start_venue(config=venue_for(RECIPES[title], date(2027, 6, 1))), RECIPES[title])


@pytest.mark.parametrize("threshold", ["delta = 10", "vega = 10", "percentage = 50"])
async def test_the_threshold_recipe_serves_for_the_others(start_venue, threshold):
    recipe = RECIPES["A threshold, the purge and re-entry"].replace("volume = 10", threshold)
    recipe = recipe.replace("VOLUME", threshold.split()[0].upper())
    await cook(await start_venue(config=venue_for(recipe, date(2027, 6, 1))), recipe)


@pytest.mark.parametrize("today", [date(2027, 1, 4), date(2027, 12, 31)], ids=["dearest", "cheapest"])
async def test_the_house_leaves_room_all_year(start_venue, today):
    recipe = RECIPES["Acceptable Trade Range"]
    await cook(await start_venue(config=venue_for(recipe, today)), recipe)
