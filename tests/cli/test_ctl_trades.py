import csv

import pytest

from mrxsim import limits
from tests.cli.test_ctl import ctl, run
from tests.cli.test_decode import TIME, faults, fix
from tests.support.api import listening
from tests.support.corrections import allocation, trade
from tests.support.venues import CALL, VENUE_FILE


@pytest.fixture
async def port(venue):
    async with listening(venue) as port:
        yield port


@pytest.fixture
async def parties(venue):
    return await venue.log_on("ORD1"), await venue.log_on("ORD2")


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


async def test_review_adjust_bust_and_show(port, parties):
    await trade(*parties)

    ruling = (await ctl(port, "review", 1, "--side", "buy", "--theoretical-price", "2.50"))[1]

    assert ruling.startswith("1 adjusted 2.80 Obvious Error") and ruling.endswith("2.50 + 0.15 x 2 = 2.80")
    assert (await ctl(port, "adjust", 1, "2.75"))[1].startswith("1 adjusted 2.75 By agreement")
    shown = await ctl(port, "trades", 1)
    assert shown[1].startswith(f"1 10:00:00.000 {CALL} 100 2.75 AAAA/ORD1 BBBB/ORD2 adjusted")
    assert {"Original price: 3.00", "sell T1S-2.1 100 - -"} <= set(shown)
    assert (await ctl(port, "bust", 1))[1].startswith("1 nullified - By agreement")
    assert (await ctl(port, "trades", "--status", "active"))[1:] == []
    again = await run("bust", 1, "--http-port", port)
    assert again.exit_code == 1 and "nullified already" in again.stderr
    assert (await run("trades", 1, "--firm", "AAAA", "--http-port", port)).exit_code == 2


async def test_the_export_has_each_fill_and_keeps_a_clients_text_as_text(port, parties, tmp_path):
    await trade(*parties, buy={1: "007", 58: '=1+1,"é"'}, sell={11: "a\r\n@b", 58: "-2"})
    await trade(*parties, "5@1.00", {11: "B2"}, {11: "S2"})
    await parties[0].ask("J", allocation([{80: 30, 76: "00551"}, {80: 70, 1: "+1"}]))
    await ctl(port, "bust", 2)

    assert await ctl(port, "export", tmp_path / "t.csv") == [f"Wrote 2 trades to {tmp_path / 't.csv'}"]

    keys = ("trade_id", "status", "side", "size", "exec_id", "client_id", "account", "text", "give_up")
    assert [tuple(row[key] for key in keys) for row in rows_of(tmp_path / "t.csv")] == [
        ("1", "active", "buy", "30", "T1B-1.1", "'B", "'007", '\'=1+1,"é"', "'00551"),
        ("1", "active", "buy", "70", "T1B-1.2", "'B", "'+1", '\'=1+1,"é"', "'111"),
        ("1", "active", "sell", "100", "T1S", "'a\r\n@b", "", "'-2", ""),
        ("2", "nullified", "buy", "0", "", "'B2", "", "", ""),
        ("2", "nullified", "sell", "0", "", "'S2", "", "", ""),
    ]


async def test_the_export_reads_every_page(port, parties, tmp_path):
    buyer, seller = parties
    count = limits.PAGE_USUAL_ROWS + 1
    for _ in range(count):
        seller.send("D", seller.order_fields(2, "1@1.00"))
    await seller.sync()
    await buyer.buy(f"{count}@1.00")
    await ctl(port, "export", tmp_path / "t.csv", "--firm", "AAAA")
    assert [int(row["trade_id"]) for row in rows_of(tmp_path / "t.csv")[::2]] == list(range(1, count + 1))


async def test_an_export_that_fails_leaves_the_files_as_they_were(port, tmp_path):
    kept = tmp_path / "kept.csv"
    kept.write_text("mine")
    result = await run("export", kept, "--http-port", port)
    assert (result.exit_code, kept.read_text()) == (2, "mine") and "exists" in result.stderr
    assert (await run("export", tmp_path / "new.csv", "--firm", "NOPE", "--http-port", port)).exit_code == 1
    assert not (tmp_path / "new.csv").exists()


@pytest.mark.parametrize("options", [(), ("--config", VENUE_FILE)])
def test_decode_takes_a_good_allocation_and_refuses_a_bad_one(options):
    def log(splits, fields=None):
        pairs = allocation(splits, {60: TIME} | (fields or {}), ["T1B", "T2B"])
        return fix("J", "".join(f"{tag}={value}|" for tag, value in pairs if value is not None))

    assert faults(log([{80: 3, 1: "A", 58: "T", 77: "C", 204: 0, 439: 12}, 7]), *options) == []
    assert faults(log([10], {48: "XYZ", 541: None, 201: None, 202: None}), *options) == []
    assert "ExecBroker(76)" in faults(log([{80: 3, 76: "ABC"}]), *options)[0]
