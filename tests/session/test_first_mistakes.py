"""Each gives one line in the log, which says what to change."""

import pytest

from tests.support.api import api_client, get
from tests.support.session import picks
from tests.support.sockets import LOGON, until_closed


def only(complaints):
    (line,) = complaints()
    return line["detail"]


@pytest.mark.parametrize(
    ("msg_type", "header", "advice"),
    [
        ("A", {49: "CLIENT1"}, "SenderCompID(49) is 'CLIENT1'; use a configured session: ORD1, ORD2"),
        ("A", {49: None}, "use a configured session: ORD1"),
        ("A", {56: "MRX"}, "TargetCompID(56) is 'MRX'; use MCRY"),
        ("A", {49: "MCRY", 56: "ORD1"}, "swapped: send SenderCompID(49)=ORD1 and TargetCompID(56)=MCRY"),
        ("D", {}, "the first message must be a Logon (35=A)"),
    ],
)
async def test_wrong_comp_ids_or_no_logon(venue, complaints, msg_type, header, advice):
    client = await venue.connect()
    client.send(msg_type, LOGON | header)
    assert await client.reader.read() == b""
    assert advice in only(complaints)
    assert advice in str(await get(api_client(venue), "/sessions"))
    assert (await venue.log_on()).logon[34] == "1"


async def test_a_client_that_starts_again_at_1(venue, complaints):
    await venue.disconnect(await venue.log_on())
    client = await venue.connect()
    client.send("A", LOGON)
    assert picks(await until_closed(client), 35, 58) == [f"35=5|58={only(complaints)}"]
    assert only(complaints).endswith("Go on from 2, or log on with 34=1 and 141=Y")


async def test_a_client_that_goes_on_from_yesterday(venue, complaints):
    client = await venue.log_on(next_out=500)
    assert (await client.receive())[35] == "2"
    assert only(complaints).endswith("expecting 1 but received 500. Resend or gap fill from 1")


@pytest.mark.parametrize(
    ("fields", "advice"),
    [
        ({55: "AAPL"}, "Symbol(55) 'AAPL' is not listed; use XYZ, NKL"),
        ({541: "20271218"}, "MaturityDate(541) 20271218; use 20271217"),
        ({202: "101"}, "StrikePrice(202) 101; use 95, 100, 105"),
        (
            {541: None, 200: "202712", 205: "17"},
            "v12 message; MRX uses 13.4, where MaturityDate(541) replaces",
        ),
    ],
)
async def test_an_unknown_series_or_a_v12_order(venue, complaints, fields, advice):
    assert picks(await (await venue.log_on()).buy("1@1.00", fields), 35) == ["35=j"]
    assert advice in only(complaints)


async def test_bars_typed_for_soh(venue, complaints):
    client = await venue.connect()
    client.writer.write(client.encode("A", LOGON).replace(b"\x01", b"|"))
    client.writer.write_eof()
    assert await until_closed(client) == []
    assert "the SOH byte" in only(complaints)
