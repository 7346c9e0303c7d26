"""A store of format 1 must open in every release. stores/make.py tells what happened in it."""

import gzip
import json
from contextlib import closing
from copy import deepcopy
from pathlib import Path

import pytest

from mrxsim.exchange.prices import BUY
from mrxsim.server.recovery import resumed_config
from mrxsim.store.reader import StoreReader
from mrxsim.store.schema import FILE_NAME
from tests.recovery.clients import resent, shown
from tests.recovery.formats import breaks, present_format
from tests.recovery.stores.make import C105
from tests.support.api import api_client, get, post
from tests.support.replies import rows

STORES = Path(__file__).parent / "stores"
FORMAT_1 = json.loads((STORES / "format-1.json").read_text())


@pytest.fixture
def directory(tmp_path):
    (tmp_path / FILE_NAME).write_bytes(gzip.decompress((STORES / "format-1.sqlite3.gz").read_bytes()))
    return tmp_path


@pytest.fixture
async def venue(runs, directory):
    return await runs.resume(directory, resumed_config(directory))


async def log_on(venue, comp_id):
    client = await venue.log_on(comp_id, next_out=venue.server.engine.ports[comp_id].session.next_in)
    client._ids = iter(range(1000, 2000))
    return client


def test_nothing_that_format_1_relies_on_has_changed():
    assert list(breaks(FORMAT_1, present_format())) == []


@pytest.mark.parametrize(
    ("struct", "change"),
    [
        ("Terms", lambda fields: fields | {"new": "required"}),
        ("Terms", lambda fields: fields | {"opens_position": "false"}),
        ("Terms", lambda fields: fields | {"capacity": "required customer"}),
        ("Tick", lambda fields: {}),
        ("Trade[]", lambda fields: {"new": "0"} | fields),
    ],
)
def test_a_change_that_would_break_it_is_caught(struct, change):
    changed = deepcopy(FORMAT_1)
    changed["structs"][struct] = change(changed["structs"][struct])
    assert len(list(breaks(FORMAT_1, changed))) == 1


def test_it_has_a_checkpoint_commands_after_that_and_stored_ids(directory):
    with closing(StoreReader(directory / FILE_NAME)) as reader:
        assert len(list(reader.commands(reader.checkpoint()[0]))) == 3
        assert reader.client_id(1, "GONE").status == "4"


async def test_its_orders_trades_and_settings(venue):
    api, client = api_client(venue), await log_on(venue, "ORD1")
    # 6 carried and 5 of the reserve; the quote; three counted orders. CAREFUL went with its connection.
    assert shown(venue, BUY) == [(245, 11), (240, 10), (200, 3)]
    trades = (await get(api, "/trades"))["trades"]
    assert [(trade["price"], trade["size"]) for trade in trades] == [
        ("2.45", 4),
        ("0.94", 60),
        ("6.10", 3),
        ("2.60", 3),
        ("6.00", 1),
    ]
    assert (await get(api, "/settings"))["max_order_size"] == 20_000
    assert venue.server.engine.exchange.markets["NKL"].floor.underlying == "halted"
    assert rows(await resent(client), 11, 150)[:2] == ["CARRIED D", "GONE 0"]
    assert await client.buy("1@2.00", {11: "GONE"}) == []
    assert rows(await client.cancel("CARRIED"), 14, 424) == ["4 6"]
    assert rows(await client.cancel("SPREAD"), 14, 6) == ["3 6.10", "3 2.60"]
    for name in ("STOP", "UNOPENED", "LATE"):
        assert rows(await client.cancel(name), 150) == ["4"]
    await post(api, "/trades/2/bust")
    assert rows(await client.sync(), 20, 31) == ["1 0.94"]
    assert rows(await (await log_on(venue, "ORD2")).sync(), 11, 150) == ["UNTOLD D"]


async def test_its_timers(venue):
    client = await log_on(venue, "ORD1")
    await venue.advance(49)
    assert await client.sync() == []
    await venue.advance(1)
    assert rows(await client.sync(), 11, 150, 31) == ["A 2 2.50", "C 4 0"]
    await venue.advance(100)
    assert rows(await client.sync(), 11, 31, 30) == ["ROUTED 0.85 C"]


async def test_its_risk_counts(venue):
    client, counted, killed, limited = [
        await log_on(venue, name) for name in ("ORD1", "ORD3", "ORD5", "QCM3")
    ]
    assert rows(await counted.buy("1@2.00"), 150) == ["0", "4", "4", "4", "4"]
    assert rows(await killed.buy("1@2.00"), 150) == ["8"]
    await client.buy("11@0.95", C105 | {18: "f", 59: 3})
    assert rows(await limited.sync(), 35, 297) == ["8 -", "b 3"]
