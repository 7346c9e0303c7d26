import asyncio
import json
import socket

import pytest
from typer.testing import CliRunner

from mrxsim.cli import app
from tests.support.api import api_client, get, listening
from tests.support.venues import CALL

NO_VARIABLES = dict.fromkeys(("MRXSIM_HOST", "MRXSIM_HTTP_PORT", "MRXSIM_TOKEN"))


async def run(*words, **variables):
    words = ["ctl", *map(str, words)]
    return await asyncio.to_thread(CliRunner().invoke, app, words, env=NO_VARIABLES | variables)


async def ctl(port, *words):
    """The lines printed, with single spaces."""
    result = await run(*words, "--http-port", port)
    assert result.exit_code == 0, result.output
    return [" ".join(line.split()) for line in result.stdout.splitlines()]


@pytest.fixture
async def port(venue):
    async with listening(venue) as port:
        yield port


@pytest.fixture
def dead_port():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        yield unused.getsockname()[1]


async def test_each_call_has_a_readable_subcommand(venue, port):
    await (await venue.log_on("QPM1")).quote("10@1.00", "20@1.10")
    await (await venue.log_on("ORD1")).buy("4@1.10")

    assert (await ctl(port, "health"))[0].startswith("ok")
    assert await ctl(port, "advance", 1500) == ["2027-01-04T10:00:01.500000-05:00"]
    assert await ctl(port, "clock") == ["2027-01-04T10:00:01.500000-05:00 (manual clock)"]
    assert f"{CALL} open 10@1.00 16@1.10" in await ctl(port, "series")
    assert (await ctl(port, "series", "--underlying", "NKL"))[1] == "NKL271217C00047500 open - -"
    assert (await ctl(port, "series", CALL))[-2:] == ["ask 1.10 16", "bid 1.00 10"]
    trade = f"1 10:00:00.000 {CALL} 4 1.10 AAAA/ORD1 MMPA/PM1 active Entitlement for small orders"
    assert (await ctl(port, "trades"))[1:] == [trade]
    assert "ORD1 order AAAA active 4 5 -" in await ctl(port, "sessions")
    assert "received 2 NewOrderSingle ClOrdID(11)=ORD1-1 " in (await ctl(port, "messages", "ORD1"))[3]
    assert any(line.startswith("pro-rata Size Pro-Rata") for line in await ctl(port, "reasons"))
    await ctl(port, "reset")
    assert (await ctl(port, "trades"))[1:] == []


async def test_json_is_the_answer_and_a_table_says_when_there_is_more(venue, port):
    expected = await get(api_client(venue), "/series", limit=3)
    for words in (("--json", "series"), ("series", "--json")):
        assert json.loads((await run(*words, "--limit", 3, "--http-port", port)).stdout) == expected
    assert f"--after {CALL}" in (await run("series", "--limit", 3, "--http-port", port)).stderr
    assert (await ctl(port, "series", "--after", CALL))[1].startswith("XYZ271217P00100000")


async def test_the_address_goes_before_or_after_and_beats_the_variable(port, dead_port):
    dead = {"MRXSIM_HTTP_PORT": str(dead_port)}
    for result in (
        await run("health", MRXSIM_HTTP_PORT=str(port)),
        await run("--host", "localhost", "--http-port", port, "health", **dead),
        await run("health", "--host", "localhost", "--http-port", port, **dead),
        await run("--http-port", dead_port, "health", "--http-port", port),
    ):
        assert result.exit_code == 0, result.output


async def test_proxy_variables_are_ignored(port, dead_port):
    proxies = dict.fromkeys(("http_proxy", "HTTP_PROXY", "all_proxy"), f"http://127.0.0.1:{dead_port}")
    assert (await run("health", "--http-port", port, no_proxy=None, NO_PROXY=None, **proxies)).exit_code == 0


async def test_the_token_comes_from_its_variable(venue):
    async with listening(venue, "sesame") as port:
        assert (await run("clock", "--http-port", port, MRXSIM_TOKEN="sesame\n")).exit_code == 0
        for token, code in ((None, 1), ("wrong", 1), ("sésame", 2)):
            result = await run("clock", "--http-port", port, MRXSIM_TOKEN=token)
            assert result.exit_code == code and "MRXSIM_TOKEN" in result.stderr


async def test_a_failure_is_one_plain_line_and_exit_1(port, dead_port):
    for words, cause in [
        (("health", "--http-port", dead_port), f"no venue at 127.0.0.1:{dead_port}"),
        (("series", "X Y?", "--http-port", port, "--json"), "series 'X Y?' is not listed"),
        (("messages", "ORD9", "--http-port", port), "session 'ORD9' is not configured"),
        (("advance", 10**15, "--http-port", port), "ms: "),
    ]:
        result = await run(*words)
        assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (1, "", 1)
        assert result.stderr.startswith("mrxsim: ") and cause in result.stderr


async def test_the_fix_port_given_by_mistake_is_named(venue, monkeypatch):
    monkeypatch.setattr("mrxsim.limits.LOGON_WAIT_S", 0.1)
    result = await run("health", "--http-port", venue.server.fix_port)
    assert result.exit_code == 1 and "not the FIX port" in result.stderr


async def test_a_clients_text_stays_text(venue, port):
    text = "[bold]{0}\x1b[2J\n\x9b\u202e"
    await (await venue.log_on()).buy("1@1.00", {58: text})
    stranger = await venue.connect("[red]\x1b[2J")
    stranger.send("A", {98: 0, 108: 30})
    await stranger.receive()

    messages, sessions = await ctl(port, "messages", "ORD1"), await ctl(port, "sessions")

    assert r"Text(58)=[bold]{0}\x1b[2J\n\x9b\u202e" in messages[3]
    assert messages[5].startswith("why: ") and "Text(58)" in messages[5]
    assert r"[red]\x1b[2J" in sessions[-1]
    assert "".join(messages + sessions + await ctl(port, "messages", "ORD1", "--json")).isprintable()


async def test_away_quotes_are_set_and_cleared(port):
    lines = await ctl(port, "away", CALL, "C,10@1.00,10@1.10", "X,-,5@1.05,non-firm")
    assert lines[5:8] == ["nbbo 10@1.00 10@1.10", "away C 10@1.00 10@1.10", "away X - 5@1.05 (not firm)"]
    for words, code, cause in [
        ((), 2, "either --clear or quotes"),
        (("C,-,-", "--clear"), 2, "either --clear or quotes"),
        (("C,1.00,1.10",), 2, "is not EXCHANGE,BID,ASK"),
        (("J,1@1.00,-",), 1, "quotes.0.exchange: 'J' is MRX itself"),
    ]:
        result = await run("away", CALL, *words, "--http-port", port)
        assert result.exit_code == code and cause in result.stderr
    assert await ctl(port, "series", CALL) == lines
    assert "nbbo - -" in await ctl(port, "away", CALL, "--clear")


async def test_settings_are_shown_and_changed(port):
    bands = '[{"from": "0.00", "amount": "0.10"}, {"from": "2.00", "amount": "0.25"}]'
    changes = ("atr_iterations=2", "opp_amount=0.10", "pro_rata=fixed", f"atr_amount={bands}")
    expected = [change.replace("=", " ") for change in changes]
    assert (await ctl(port, "settings", *changes))[1:] == expected
    assert {*expected, "route_timer_ms 200"} <= set(await ctl(port, "settings"))
    for word, code, cause in (("atr_amount", 2, "KEY=VALUE"), ("atr_amount=NaN", 1, "atr_amount: ")):
        result = await run("settings", word, "--http-port", port)
        assert result.exit_code == code and cause in result.stderr


async def test_firms_say_who_is_held_back(venue, port):
    await (await venue.log_on("QCM3")).quote(ask="500@1.10")
    firm = await venue.log_on("ORD3")
    for order in ("101@1.10", "1@1.00", "1@1.00", "1@1.00"):
        await firm.buy(order)

    lines = await ctl(port, "firms")

    assert lines[1] == "AAAA - enabled -"
    assert lines[3].startswith("RATE - orders blocked on ORD3 Market Wide Risk Protection: RATE had 4 orders")
    assert lines[-1].startswith("MMCC CM3 CM3 purged in XYZ Volume Threshold: CM3 reached 101")
    assert (await ctl(port, "reenable", "RATE"))[1:] == ["RATE - enabled -"]


async def test_why_tells_an_orders_story_whatever_its_id(venue, port):
    await ctl(port, "away", CALL, "C,10@1.00,10@1.10")
    await (await venue.log_on()).buy("10@1.15", {11: b"a/\x1b\xff"})

    lines = await ctl(port, "why", "ORD1", "a/\x1b\udcff")

    why = (
        "why: Re-priced for the away market: 10 booked at the away offer of 1.10, shown at 1.09 "
        "(Options 3, Section 5(d); filing)"
    )
    assert lines[1:] == [
        r"10:00:00.000 a/\x1bÿ Asked to buy 10 XYZ 2027-12-17 100 call at 1.15 (capacity firm)",
        r"10:00:00.000 a/\x1bÿ Accepted as order 1",
        r"10:00:00.000 a/\x1bÿ Changed on the exchange, with no report",
        why,
    ]
    assert why in await ctl(port, "messages", "ORD1")


async def test_a_halt_shows_in_the_underlyings_the_series_and_a_quotes_story(venue, port):
    await (await venue.log_on("QPM1")).quote("10@1.00", fields={117: "Q"})
    assert (await ctl(port, "state", "XYZ", "halted"))[1:] == ["XYZ halted trading -"]
    assert (await ctl(port, "underlyings"))[1:] == ["XYZ halted trading -", "NKL open trading -"]
    assert (await ctl(port, "series", CALL))[1].startswith("Waiting for: ")
    assert "XYZ was halted" in (await ctl(port, "why", "QPM1", "Q"))[-1]
    again = await run("state", "XYZ", "halted", "--http-port", port)
    assert again.exit_code == 1 and "XYZ is already halted" in again.stderr


async def test_a_previous_close_is_set_and_cleared(port):
    assert (await ctl(port, "previous-close", CALL, "1.05"))[1] == "Previous close: 1.05"
    assert (await ctl(port, "previous-close", CALL, "none"))[1] == ""


async def test_the_house_starts_and_answers_an_auction(port):
    started = await ctl(port, "start-auction", CALL, "pim", "buy", "50@1.10", "--auto-match", "any")
    assert started[0] == f"Auction 1: pim in {CALL}, ends at 10:00:00.100"
    answered = await ctl(port, "respond", 1, "10@1.08", "--capacity", "customer")
    assert answered[-1] == "response HOUS HOUSE-3 customer sell 10@1.08 0 10"
    await ctl(port, "start-auction", CALL, "block", "sell", "50@1.10", "--hide", "side", "--hide", "size")
    assert (await ctl(port, "auctions", "--state", "running"))[1].endswith("buy 50@1.10 HOUS 1 0 running")
    await ctl(port, "advance", 100)
    steps = [line.split(":")[0] for line in (await ctl(port, "auctions", 1))[-3:]]
    assert steps == [
        "10 1.08 response HOUS Priority Customer",
        "10 1.08 contra HOUS Auto-match",
        "30 1.10 contra HOUS The contra's share",
    ]
    wrong = await run("respond", 1, "ten", "--http-port", port)
    assert wrong.exit_code == 2 and "SIZE@PRICE" in wrong.output
