"""`mrxsim smoke`, the client under it, and the README's first fill."""

import asyncio
import re
import socket
from datetime import date

import pytest

from mrxsim.client import smoke
from mrxsim.client.session import FixClient
from mrxsim.client.wire import ClientError, Garbled, encode, take_message
from mrxsim.config.default import default_text
from mrxsim.config.load import parse_config
from mrxsim.fix.message import frame
from tests.support.process import run_mrxsim, run_python, venue_process
from tests.support.session import cut
from tests.support.tap import tap_writes

SERIES_TAGS = (55, 541, 201, 202)
HEARTBEAT = b"8=FIX.4.2\x019=5\x0135=0\x0110=161\x01"


def small_default(*changes):
    """The default venue on a manual clock, with one expiry and strike, so six series."""
    text = default_text(date.today()).replace('mode = "real"', 'mode = "manual"')
    text = re.sub(r"(?m)^(expiries = \[[^,]+),.*", r"\1]", text)
    text = re.sub(r"(?m)^price = (\d+)(.*\n.*\n)strikes = .*", r"price = \1\2strikes = [\1]", text)
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return parse_config(text, "test")


async def run_smoke(port, **options):
    lines = []
    await asyncio.to_thread(smoke.run_smoke, "127.0.0.1", port, lines.append, **options)
    return lines


async def books(venue):
    data = await venue.log_on("DAT1", {141: "Y"})
    classes = [(146, 3), (55, "XYZ"), (55, "ETF"), (55, "NKL")]
    found = await data.ask("V", [(262, "M"), (263, 0), (264, 0), (267, 2), (269, 0), (269, 1), *classes])
    await venue.disconnect(data)
    return found


def displayed(snapshots):
    return sum(int(size) for book in snapshots for size in book.all(271))


@pytest.fixture
def unused_port():
    """Bound, so that nobody else takes it, but not listening."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


def test_the_command_and_the_first_fill_example_pass_on_the_default_venue():
    with venue_process() as venue:
        result = run_mrxsim("smoke", "--fix-port", venue.fix_port)
        example = run_python("examples/first_fill.py", venue.fix_port)
    assert (result.returncode, result.stderr) == (0, "")
    steps = [line.split()[0] for line in result.stdout.splitlines()]
    assert steps == ["logged", "the", "bought", "sold", "the", "passed"]
    assert example.returncode == 0, example.stderr
    assert re.search(r"^bought 1 XYZ \d{4}12\d\d 100 call at \d", example.stdout, re.MULTILINE)


def test_no_venue_is_one_plain_line_and_exit_1(unused_port):
    result = run_mrxsim("smoke", "--fix-port", unused_port)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (1, "", 1)
    assert f"no venue at 127.0.0.1:{unused_port}" in result.stderr


async def test_it_passes_until_a_house_that_never_refills_is_used_up(start_venue):
    venue = await start_venue(config=small_default(("enabled = true", "enabled = true\nsize = 1")))
    # Six series, each with 1 + 2 contracts a side. A run takes one from each side, and leaves nothing.
    assert displayed(await books(venue)) == 36
    for _ in range(18):
        assert (await run_smoke(venue.server.fix_port))[-1] == "passed"
    assert displayed(await books(venue)) == 0
    with pytest.raises(ClientError, match="no series has a bid or an offer"):
        await run_smoke(venue.server.fix_port)


async def test_it_avoids_users_orders_where_it_can_and_passes_where_it_cannot(start_venue):
    venue = await start_venue(config=small_default())
    user = await venue.log_on("ORD1")

    async def join(book):
        series = {tag: book[tag] for tag in SERIES_TAGS} | {204: 0}
        bid, _, ask, _ = book.all(270)
        for reports in (await user.buy(f"1@{bid}", series), await user.sell(f"1@{ask}", series)):
            assert [report[150] for report in reports] == ["0"]

    untouched, *others = await books(venue)
    for book in others:
        await join(book)
    await run_smoke(venue.server.fix_port)
    assert await user.sync() == []

    await join(untouched)
    await join(untouched)
    assert (await run_smoke(venue.server.fix_port))[-1] == "passed"
    assert [report[150] for report in await user.sync()] == ["2", "2"]


async def test_it_tries_another_series_when_a_price_has_gone(start_venue, monkeypatch):
    venue = await start_venue(config=small_default())
    prices = smoke._prices

    def stale_first(data, listed, side):
        yield listed[0], "0.01" if side.verb == "bought" else "900"
        yield from prices(data, listed, side)

    monkeypatch.setattr(smoke, "_prices", stale_first)
    before = displayed(await books(venue))
    assert (await run_smoke(venue.server.fix_port))[-1] == "passed"
    assert displayed(await books(venue)) == before - 2


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (('"SMKORD"', '"OTHER"'), "closed the connection at the Logon of SMKORD.*default venue"),
        (("enabled = true", "enabled = false"), "no series has a bid or an offer.*default venue"),
        (('"SMKDAT"', '"SMKDAT"\nallow_reset = false'), "Logon of SMKDAT was refused.*141"),
        (('"SMOK"\nrole = "data"', '"SMOK"\nrole = "order"'), "35=c from SMKDAT.*default venue"),
        (('"SMKDRP"', '"SMKDRP"\nfilter = { copies = "orders" }'), "the drop copy differs"),
    ],
)
async def test_a_venue_that_is_not_the_default_one(start_venue, change, expected):
    venue = await start_venue(config=small_default(change))
    with pytest.raises(ClientError, match=expected):
        await run_smoke(venue.server.fix_port)


async def test_a_drop_copy_with_wrong_terms_fails(start_venue, monkeypatch):
    def wrong_side(raw):
        body = raw.decode().split("\x01", 2)[2][:-7]
        return frame(body.replace("\x0154=1", "\x0154=2")) if "56=SMKDRP" in body else raw

    tap_writes(monkeypatch, lambda data: b"".join(wrong_side(message.raw) for message in cut([data])))
    venue = await start_venue(config=small_default())
    with pytest.raises(ClientError, match="the drop copy differs"):
        await run_smoke(venue.server.fix_port)


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        (b"HTTP/1.1 400 \x1b[2J\r\n", r"does not answer as a venue's FIX port: 'HTTP/1.1 400 \\x1b"),
        (b"", "does not answer as a venue's FIX port: SMKDAT got no answer"),
        (encode("A", "OTHER", "SMKDAT", 1, []), "expected 49=MCRY"),
        (encode("A", "MCRY", "SMKDAT", 2, []), "expected 34=1"),
    ],
    ids=["http", "silent", "another-acceptor", "sequence-gap"],
)
async def test_something_else_on_the_port(answer, expected):
    async def serve(reader, writer):
        writer.write(answer)
        await reader.read()
        writer.close()

    async with await asyncio.start_server(serve, "127.0.0.1", 0) as server:
        with pytest.raises(ClientError, match=expected):
            await run_smoke(server.sockets[0].getsockname()[1], timeout_s=5 if answer else 0.1)


async def test_it_waits_for_a_venue_only_if_asked(start_venue, unused_port, monkeypatch):
    venue = await start_venue(config=small_default())
    ports = []
    monkeypatch.setattr(smoke, "FixClient", lambda host, _, *rest: FixClient(host, ports.pop(0), *rest))
    ports[:] = [unused_port, *[venue.server.fix_port] * 3]
    with pytest.raises(ClientError, match="no venue"):
        await run_smoke(0)
    ports.insert(0, unused_port)
    assert (await run_smoke(0, wait_s=30))[-1] == "passed"


def test_the_client_frames_messages_that_come_byte_by_byte():
    buffer, types = bytearray(), []
    for byte in HEARTBEAT * 2:
        buffer.append(byte)
        if message := take_message(buffer):
            types.append(message.type)
    assert (types, buffer) == (["0", "0"], b"")


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (b"10=161", b"10=162", r"CheckSum\(10\) should be 161"),
        (b"9=5", b"9=4", "BodyLength"),
        (b"9=5", b"9=6", "BodyLength"),
        (b"9=5", b"9=9999999", "the limit is"),
        (b"9=5", b"9=x", "is not FIX 4.2"),
        (b"4.2", b"4.4", "is not FIX 4.2"),
        (b"35=0", b"350=", "malformed"),
    ],
)
def test_the_client_refuses_a_bad_frame(old, new, expected):
    with pytest.raises(Garbled, match=expected):
        take_message(bytearray(HEARTBEAT.replace(old, new) + HEARTBEAT))
