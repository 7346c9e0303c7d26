import pytest

from tests.support.session import picks
from tests.support.sockets import LOGON, orders
from tests.support.tap import tap_writes

NICKEL = {55: "NKL", 202: "50"}


@pytest.mark.parametrize(
    ("msg_type", "fields", "answer"),
    [
        ("1", {112: "T"}, "0"),
        ("5", {}, "5"),
        ("2", {7: 1, 16: 1}, "4"),
        ("2", {7: 1}, "3"),
        ("ZZ", {}, "3"),
        ("D", {}, "j"),
        ("0", {34: 1}, "5"),
        ("0", {34: 9999}, "2"),
        ("A", LOGON | {34: 1, 141: "Y"}, "A"),
    ],
)
async def test_no_reply_overtakes_the_reports_of_earlier_messages(venue, msg_type, fields, answer):
    client = await venue.log_on()
    earlier = orders(client, 3) + orders(client, 3, fields=NICKEL)
    client.writer.write(earlier + client.encode(msg_type, fields))
    assert [(await client.receive())[35] for _ in range(7)] == ["8"] * 6 + [answer]


async def test_reports_follow_the_order_of_the_messages_across_underlyings_and_batches(venue):
    client = await venue.log_on()
    kinds = [{}, {}, NICKEL, {55: "NONE"}, NICKEL, {44: "1.001"}]
    client.writer.write(b"".join(orders(client, 1, fields=kinds[n % 6] | {11: n}) for n in range(600)))
    assert [int(answer[11] or answer[379]) for answer in await client.sync()] == list(range(600))


async def test_the_other_sessions_are_written_to_before_the_heartbeat(venue, monkeypatch):
    written = bytearray()
    tap_writes(monkeypatch, written.extend)
    seller, drop, buyer = [await venue.log_on(name) for name in ("ORD2", "DRP1", "ORD1")]
    await seller.sell("300@1.00")
    written.clear()
    buyer.writer.write(orders(buyer, 300))
    await buyer.sync()
    before = written[: written.index(b"\x0135=0\x01")]
    assert (before.count(b"\x0156=ORD2\x01"), before.count(b"\x0156=DRP1\x01")) == (300, 600)
    assert len(await drop.sync()) == 600


async def test_new_reports_wait_behind_a_long_resend(venue):
    client = await venue.log_on()
    client.writer.write(orders(client, 600) + client.encode("2", {7: 2, 16: 0}) + orders(client, 1))
    first = [f"34={number}" for number in range(2, 602)]
    assert picks(await client.sync(), 34, 43) == [*first, *(f"{f}|43=Y" for f in first), "34=602"]
