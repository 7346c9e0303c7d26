"""Inputs that have broken other acceptors. Those that need no socket or store are in tests/fix."""

from datetime import UTC, datetime, timedelta

import pytest

from mrxsim import limits
from tests.support.api import api_client, get
from tests.support.session import framed, picks
from tests.support.sockets import LOGON, orders, stop_reading, until_closed, until_free
from tests.support.wire import SERIES, utc_now

DEPTH = [(262, "R"), (263, 0), (264, 0), (267, 2), (269, 0), (269, 1), (146, 1), *SERIES.items()]


def body_of(raw):
    return raw.split(b"\x01", 2)[2][:-7]


def unmarked(message):
    return [pair for pair in message.pairs if pair[0] not in (9, 10, 43, 52, 122)]


async def test_a_resend_request_behind_a_gap_is_served(venue):
    client = await venue.log_on()
    await client.buy("1@1.00")
    client.send("0")
    client.send("2", {34: 8, 7: 2, 16: 2})
    answers = [await client.receive(), await client.receive()]
    assert picks(answers, 35, 34, 43, 7, 16) == ["35=8|34=2|43=Y", "35=2|34=4|7=5|16=0"]
    client.send("4", {36: 8, 123: "Y"})
    client.next_out = 9
    assert await client.sync() == []


async def test_every_range_of_a_log_of_many_batches_is_found_in_the_store(venue):
    client = await venue.log_on()
    for count in (2, 0, 1, 3):
        client.writer.write(orders(client, count))
        await client.sync()
    reports = {2, 3, 6, 8, 9, 10}  # 1 is the Logon; the rest, up to 11, are Heartbeats
    for begin in range(1, 12):
        for end in range(begin, 12):
            expected = []
            for number in range(begin, end + 1):
                if number in reports:
                    expected.append(f"35=8|34={number}")
                elif number == begin or number - 1 in reports:
                    after = min(n for n in (*reports, end + 1) if n > number)
                    expected.append(f"35=4|34={number}|36={after}")
            assert picks(await client.ask("2", {7: begin, 16: end}), 35, 34, 36) == expected


async def test_a_resent_message_keeps_its_groups(venue):
    trader, data = await venue.log_on("ORD1"), await venue.log_on("DAT1")
    await trader.buy("1@1.00"), await trader.buy("2@0.99"), await trader.sell("3@1.10")
    (first,) = await data.ask("V", DEPTH)
    await trader.sell("1@1.00")
    (again,) = await data.ask("2", {7: 2, 16: 2})
    assert first.all(271) == ["1", "2", "3"]
    assert (unmarked(again), again[43], again[122]) == (unmarked(first), "Y", first[52])


async def test_a_client_that_streams_past_a_skipped_number_has_each_order_taken_once(venue):
    client = await venue.log_on()
    fields = [client.order_fields(1, "1@1.00", {11: number}) for number in range(2, 302)]
    client.writer.write(b"".join([client.encode("D", order) for order in fields][1:]))
    assert picks([await client.receive()], 35, 7, 16) == ["35=2|7=2|16=0"]
    first_sent = utc_now()
    for order in fields:
        client.send("D", order | {34: order[11], 43: "Y", 122: first_sent})
    assert picks(await client.sync(), 150, 11) == [f"150=0|11={number}" for number in range(2, 302)]


async def test_a_logout_behind_a_gap_leaves_the_gap_for_the_next_logon(venue):
    client = await venue.log_on()
    client.send("5", {34: 5})
    assert picks(await until_closed(client), 35) == ["35=5"]
    back = await venue.log_on(next_out=6)
    assert picks([await back.receive()], 35, 7, 16) == ["35=2|7=2|16=0"]


async def test_after_a_reset_a_resend_gives_the_new_messages_and_not_the_old(venue):
    client = await venue.log_on()
    await client.buy("1@1.00", {11: "OLD"})
    await venue.disconnect(client)
    client = await venue.log_on(fields={141: "Y"})
    assert client.logon.pick(34, 141) == ("1", "Y")
    await client.buy("1@1.00", {11: "NEW"})
    assert picks(await client.ask("2", {7: 2, 16: 2}), 34, 11) == ["34=2|11=NEW"]


async def test_a_resend_asked_for_just_before_a_reset_gives_the_old_messages(venue):
    client = await venue.log_on()
    await client.buy("1@1.00", {11: "OLD"})
    request = client.encode("2", {7: 2, 16: 2})
    client.next_out = 1
    client.writer.write(
        request + client.encode("A", LOGON | {141: "Y"}) + orders(client, 1, fields={11: "NEW"})
    )
    assert picks(await client.sync(), 35, 34, 11) == ["35=8|34=2|11=OLD", "35=A|34=1", "35=8|34=2|11=NEW"]


async def test_an_order_seen_before_is_ignored_under_poss_resend_and_a_new_one_is_taken(venue):
    client = await venue.log_on()
    answers = [await client.buy("1@1.00", {11: "A", 97: "Y"}) for _ in range(2)]
    assert [picks(answer, 150) for answer in answers] == [["150=0"], []]


@pytest.mark.parametrize("sent", [b"", b"8=FIX.4.2\x019=70\x0135=A\x01", b"GET / HTTP/1.1\r\n\r\n"])
async def test_a_connection_with_no_logon_is_closed(venue, monkeypatch, complaints, sent):
    monkeypatch.setattr(limits, "LOGON_WAIT_S", 0.02)
    client = await venue.connect()
    client.writer.write(sent)
    assert await client.reader.read() == b""
    assert complaints()[-1]["detail"] == "no valid Logon within 0.02 s"


@pytest.mark.parametrize("interval", [None, -1, 10**12])
async def test_a_logon_without_a_usable_interval_gets_a_logout_and_may_try_again(venue, interval):
    client = await venue.connect()
    client.send("A", {98: 0, 108: interval})
    (logout,) = await until_closed(client)
    assert logout[35] == "5" and "HeartBtInt(108)" in logout[58]
    assert await (await venue.log_on()).sync() == []


async def test_a_second_logon_is_closed_and_the_first_is_unharmed(venue, complaints):
    live, second = await venue.log_on("ORD4"), await venue.connect("ORD4")
    await live.buy("1@1.00", {11: "A"})
    second.send("A", LOGON | {141: "Y"})
    assert await until_closed(second) == []
    assert picks(await live.cancel("A"), 34, 150) == ["34=4|150=4"]
    assert "ORD4 is already logged on from 127.0.0.1" in complaints()[0]["detail"]


async def test_half_a_message_dies_with_its_socket(venue):
    client = await venue.log_on()
    client.writer.write(client.encode("1", {112: "T"}) + orders(client, 1)[:60])
    await client.receive()
    client.close()
    back = await venue.log_on(next_out=3)
    assert picks(await back.buy("1@1.00"), 34, 150) == ["34=4|150=0"]


async def test_a_client_that_shuts_only_its_sending_side_still_gets_its_answers(venue):
    client = await venue.connect()
    client.writer.write(client.encode("A", LOGON) + orders(client, 300))
    client.writer.write_eof()
    assert picks(await until_closed(client), 35) == ["35=A"] + ["35=8"] * 300


@pytest.mark.parametrize("decimals", ["", ".123", ".123456", ".123456789"])
async def test_both_times_may_have_any_usual_precision(venue, decimals):
    client, time = await venue.log_on(), utc_now()[:-4] + decimals
    assert picks(await client.buy("1@1.00", {52: time, 60: time}), 150) == ["150=0"]


async def test_the_limit_on_sending_time_is_a_setting(start_venue, complaints):
    old = (datetime.now(UTC) - timedelta(hours=1)).strftime("%Y%m%d-%H:%M:%S")
    lenient = await (await start_venue(server={"sending_time_limit_s": 4000})).log_on()
    assert picks(await lenient.buy("1@1.00", {52: old}), 150) == ["150=0"]
    strict = await (await start_venue()).log_on()
    strict.send("0", {52: old})
    assert picks(await until_closed(strict), 35, 373) == ["35=3|373=10", "35=5"]
    assert "SendingTime(52) is 36" in complaints()[0]["detail"]


@pytest.mark.parametrize(
    "group",
    [
        [(146, 1), (541, "20271217"), (55, "XYZ"), (201, 1), (202, 100)],
        [(146, 2), (55, "XYZ")],
        [(146, 1), (55, "XYZ"), (55, "NKL")],
        [(146, -1)],
    ],
)
async def test_a_bad_group_is_rejected_by_its_tag(venue, group):
    data = await venue.log_on("DAT1")
    assert picks(await data.ask("V", DEPTH[:6] + group), 35, 371) == ["35=3|371=146"]


async def test_raw_data_may_look_like_a_trailer(venue):
    client, data = await venue.log_on(), "a\x0110=000\x01"
    assert picks(await client.buy("1@1.00", {95: len(data), 96: data}), 150) == ["150=0"]


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8"])
async def test_text_in_any_encoding_is_counted_in_bytes_and_logged(venue, complaints, encoding):
    client, drop, text = await venue.log_on(), await venue.log_on("DRP1"), "café".encode(encoding)
    assert picks(await client.buy("1@1.00", {11: text, 58: text}), 150) == ["150=0"]
    assert b"\x0111=%s\x01" % text in (await drop.sync())[0].raw
    await client.ask("3", {45: 1, 58: text + b"\n\x1b[2J"})
    assert complaints()[0]["detail"].isprintable()
    log = await get(api_client(venue), "/sessions/ORD1/messages")
    assert "\x0158=café\x01" in log["messages"][2]["raw"]


@pytest.mark.parametrize(
    ("written", "exact"), [(".5", "0.50"), ("5.", "5.00"), ("005.50", "5.50"), ("1.150000", "1.15")]
)
async def test_any_plain_spelling_of_a_number_is_exact(venue, written, exact):
    buyer, seller = await venue.log_on("ORD1"), await venue.log_on("ORD2")
    await buyer.buy(f"10.0@{written}", {202: "100.000"})
    assert (await seller.sell(f"20@{exact}"))[1].pick(32, 31) == ("10", exact)


@pytest.mark.parametrize("tag", [38, 44, 202])
async def test_what_only_a_programming_language_calls_a_number_is_rejected(venue, tag):
    client = await venue.log_on()
    for written in ("1e-2", "+5", "NaN", "inf", "1_0", "1,5", " 5", ".", b"\xb2", "\u0665"):
        assert picks(await client.buy("1@1.00", {tag: written}), 35, 371, 373) == [f"35=3|371={tag}|373=6"]


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda raw: b"\n", "bytes between messages"),
        (lambda raw: raw.replace(b"XYZ", b"XYY"), "CheckSum(10)"),
        (lambda raw: framed(body_of(raw), length=500), "BodyLength(9) is 500"),
        (lambda raw: framed(body_of(raw), length=50), "BodyLength(9) is 50"),
    ],
)
async def test_garbled_input_uses_no_number_and_the_log_says_why(venue, complaints, spoil, reason):
    client = await venue.log_on()
    order = orders(client, 1)
    client.writer.write(spoil(order) + order)
    assert picks(await client.sync(), 35, 150) == ["35=8|150=0"]
    (line,) = complaints()
    assert line["session"] == "ORD1" and reason in line["detail"]


async def test_a_body_length_may_have_leading_zeros(venue):
    client = await venue.log_on()
    body = body_of(orders(client, 1))
    client.writer.write(framed(body, length=f"0{len(body)}"))
    assert picks(await client.sync(), 150) == ["150=0"]


async def test_a_client_that_stops_reading_is_dropped_alone_and_recovers(venue, monkeypatch, complaints):
    monkeypatch.setattr(limits, "UNSENT_BYTES", 50_000)
    trader, drop = await venue.log_on("ORD1"), await venue.log_on("DRP1")
    stop_reading(venue, drop)
    reports = []
    while not complaints():
        assert len(reports) < 10_000
        trader.writer.write(orders(trader, 50))
        reports += await trader.sync()
    assert complaints()[0]["session"] == "DRP1" and "not reading: over 50000" in complaints()[0]["detail"]
    await until_free(venue, "DRP1")
    monkeypatch.undo()
    back = await venue.log_on("DRP1", next_out=2)
    assert picks(await back.ask("2", {7: 2, 16: len(reports) + 1}), 17) == picks(reports, 17)
