from urllib.parse import quote

import pytest

from mrxsim import limits
from tests.support.api import away, get, post, refusal, set_away
from tests.support.requests import NICKEL_SERIES, PUT_SERIES, mass_quote, quote_cancel
from tests.support.wire import SERIES

NAME = "XYZ 2027-12-17 100 call"


async def story(api, client_id, comp_id="ORD1"):
    return (await get(api, f"/sessions/{comp_id}/orders/{quote(client_id, safe='')}"))["steps"]


async def told(api, client_id, comp_id="ORD1"):
    """Each step's text, with its reason's code after a bar."""
    steps = await story(api, client_id, comp_id)
    return [step["text"] + (f" | {step['reason']['code']}" if step["reason"] else "") for step in steps]


async def test_any_id_of_the_chain_tells_the_whole_story_and_no_other(venue, api):
    firm, seller = await venue.log_on(), await venue.log_on("ORD2")
    await firm.buy("10@1.00", {11: "A", 59: 1})
    await firm.buy("1@0.50", {11: "AA", 58: "11=A"})
    await seller.sell("4@1.00", {11: "A"})
    await firm.replace("A", 1, "10@1.01", {11: "B"})
    await firm.replace("B", 2, "10@1.01", {11: "C"})
    await firm.replace("B", 1, "10@1.02", {11: "D", 77: None})
    await firm.cancel("B", {11: "E"})
    await firm.cancel("B", {11: "F"})

    for client_id in "ABCDEF":
        assert await told(api, client_id) == [
            f"Asked to buy 10 {NAME} at 1.00 (good till cancel, capacity firm)",
            "Accepted as order 1",
            "Bought 4 at 1.00 from BBBB/ORD2 (trade 1, maker); 4 filled, 6 open | pro-rata",
            f"Asked to replace A with: buy 10 {NAME} at 1.01 (capacity firm)",
            "Replaced; 4 filled, 6 open | priority-lost",
            f"Asked to replace B with: sell 10 {NAME} at 1.01 (capacity firm)",
            'The replace was refused as "CANCEL BUY SELL MISMATCH" | side-mismatch',
            f"Asked to replace B with: buy 10 {NAME} at 1.02 (capacity firm)",
            "Refused with a BusinessMessageReject (35=j) | missing-field",
            "Asked to cancel B",
            "Cancelled with 4 of 10 filled | requested",
            "Asked to cancel B",
            'The cancel was refused as "TARGET CANCELLED" | target-cancelled',
        ]


async def test_what_the_wire_never_says_is_told_on_the_venues_clock_and_is_in_the_log(venue, api):
    await set_away(api, away("10@1.00", "6@1.10"))
    firm = await venue.log_on()
    on_the_wire = await firm.buy("6@1.15", {11: "A", 847: "FIND"})
    await venue.advance(500)

    steps = await story(api, "A")

    assert [report[150] for report in on_the_wire] == ["0"]
    assert [(s["venue_time"][11:23], s["kind"], s["reason"] and s["reason"]["code"]) for s in steps] == [
        ("10:00:00.000", "received", None),
        ("10:00:00.000", "sent", None),
        ("10:00:00.000", "note", "repriced"),
        ("10:00:00.000", "note", "route-timer"),
        ("10:00:00.200", "sent", "routed"),
    ]
    assert steps[4]["text"] == "Bought 6 at 1.10 on exchange C (CBOE); 6 filled, 0 open"
    note = (await get(api, "/sessions/ORD1/messages", after=steps[2]["id"] - 1))["messages"][0]
    assert [(field["tag"], field["value"]) for field in note["fields"]] == [(37, "1"), (11, "A")]
    assert note["reason"] == steps[2]["reason"]
    assert note["reason"]["rule"] == "Options 3, Section 5(d)"
    assert "1.10, shown at 1.09" in note["reason"]["detail"]


async def test_each_fill_has_its_allocation_step(venue, api):
    for badge, offer in (("PM1", "20@1.10"), ("CM1", "50@1.10"), ("CM2", "30@1.10")):
        await (await venue.log_on(f"Q{badge}")).quote(ask=offer)
    await (await venue.log_on("ORD2")).sell("5@1.10", {204: 0})
    await (await venue.log_on()).buy("25@1.10", {11: "A"})

    assert (await told(api, "A"))[2:] == [
        "Bought 5 at 1.10 from BBBB/ORD2 (trade 1, taker); 5 filled, 20 open | priority-customer",
        "Bought 8 at 1.10 from MMPA/PM1 (trade 2, taker); 13 filled, 12 open | primary-entitlement",
        "Bought 8 at 1.10 from MMCA/CM1 (trade 3, taker); 21 filled, 4 open | pro-rata",
        "Bought 4 at 1.10 from MMCB/CM2 (trade 4, taker); 25 filled, 0 open | pro-rata",
    ]


@pytest.mark.parametrize(
    ("fields", "ending"),
    [
        ({44: "1.80"}, 'Rejected as "LIMIT TOO FAR ABOVE ASK" | price-above-offer'),
        ({38: "1.5"}, 'Rejected as "INVALID VOLUME" | invalid-size'),
        ({55: "ABC"}, "Refused with a BusinessMessageReject (35=j) | unknown-series"),
        (
            dict.fromkeys((*SERIES, 38, 40, 44, 54, 204)),
            "Refused with a BusinessMessageReject (35=j) | missing-field",
        ),
        ({54: "buy", 202: "x", 541: "\xff"}, "Refused with a Reject (35=3) | session-reject"),
    ],
)
async def test_a_refused_order_has_a_story(venue, api, fields, ending):
    await set_away(api, away(ask="1@1.10"))
    firm = await venue.log_on()
    await firm.buy("1@1.00", {11: "A"} | fields)
    await firm.buy("1@1.00", {54: 9})
    assert (await told(api, "A"))[1:] == [ending]


async def test_silence_is_explained(venue, api):
    firm = await venue.log_on()
    garbled = firm.encode("D", firm.order_fields(1, "1@1.00", {11: "A", 34: 2}))
    firm.writer.write(garbled.replace(b"38=1", b"38=2"))
    await firm.buy("1@1.00", {11: "A"})
    await firm.buy("2@1.00", {11: "A"})

    steps = await told(api, "A")

    assert steps[0].endswith("| garbled") and steps[3].endswith("ignored, with no reply | repeated-id")


async def test_an_id_may_hold_any_byte(venue, api):
    ids = [
        b"a/b/",
        b"/",
        b"x/../y",
        b"a b?c#d",
        b"%2F",
        b"a\nb\n",
        b"\xff\xfe",
        "é東".encode(),
        b"'\"=*",
        b"\x00",
    ]
    firm = await venue.log_on()
    for client_id in [*ids, b"caf\xe9"]:
        await firm.buy("1@1.00", {11: client_id})
    for order_id, client_id in enumerate([*ids, "café"], 1):
        assert (await told(api, client_id))[1:] == [f"Accepted as order {order_id}"]
    assert (await get(api, "/sessions/ORD1/orders/a/b/"))["steps"][0]["client_id"] == "a/b/"


async def test_a_long_chain_comes_whole_in_pages(venue, api):
    firm = await venue.log_on()
    links = limits.STORY_SEARCHED_IDS + 1
    await firm.buy("1@0.50")
    await firm.buy("1@1.00", {11: "0"})
    for link in range(links):
        await firm.replace(link, 1, f"{link + 2}@1.00", {11: link + 1})

    first = await get(api, "/sessions/ORD1/orders/3", limit=links + 1)
    second = await get(api, "/sessions/ORD1/orders/3", limit=links + 1, after=first["next"])

    ids = [step["client_id"] for step in first["steps"] + second["steps"]]
    assert (ids, second["next"]) == ([str(link // 2) for link in range(2 * links + 2)], None)


async def test_a_quotes_story_ends_with_the_purge_that_took_it(venue, api):
    maker = await venue.log_on("QCM3")
    await maker.quote(ask="500@1.11", fields={117: "OLD", 202: "100.00"})
    await maker.quote("5@1.001", fields={117: "BAD"})
    await maker.quote("1@1.00", fields={117: "OTHER", **NICKEL_SERIES})
    await maker.quote(ask="500@1.10", fields={117: "NEW"})
    await (await venue.log_on()).buy("101@1.10")

    assert await told(api, "NEW", "QCM3") == [
        f"Quoted {NAME}: no bid, offer 500 at 1.10",
        "Accepted",
        f"Sold 101 {NAME} at 1.10 to AAAA/ORD1 (trade 1, maker); 101 filled, 399 open | pro-rata",
        "Purged, with the badge's other quotes in XYZ | volume-threshold",
    ]
    old = await story(api, "OLD", "QCM3")
    assert [(s["client_id"], s["text"]) for s in old[2:]] == [("NEW", f"Replaced by a later quote in {NAME}")]
    assert (await told(api, "BAD", "QCM3"))[1:] == ['Rejected as "INVALID LIMIT PRICE" | minimum-increment']
    assert (await told(api, "OTHER", "QCM3"))[1:] == ["Accepted"]


async def test_a_mass_quotes_story_follows_only_the_sides_that_still_stand(venue, api):
    maker = await venue.log_on("QCM1")
    entries = [(SERIES, "0@0", "5@1.10"), (PUT_SERIES, "5@1.00", "0@0"), (NICKEL_SERIES, "5@1.01", "0@0")]
    await maker.ask("i", mass_quote("M", *entries))
    await (await venue.log_on()).buy("5@1.10")
    await maker.ask("Z", quote_cancel(4))
    await maker.quote("1@1.00", fields=PUT_SERIES)

    assert await told(api, "M", "QCM1") == [
        "Sent a MassQuote for 3 series",
        "Accepted, except in 1 series | minimum-increment",
        f"Sold 5 {NAME} at 1.10 to AAAA/ORD1 (trade 1, maker); 5 filled, 0 open | pro-rata",
        "Pulled by a QuoteCancel in XYZ 2027-12-17 100 put",
    ]


async def test_a_story_that_cannot_be_told_says_why(venue, api):
    await (await venue.log_on()).buy("1@1.00", {11: "AB"})
    for path, expected, cause in [
        ("ORD1/orders/A", 404, "ORD1 has sent no ClOrdID 'A'"),
        ("ORD1/orders/", 404, "ORD1 has sent no ClOrdID ''"),
        ("ORD1/orders/AB%0155=XYZ", 404, "ORD1 has sent no ClOrdID"),
        ("ORD2/orders/AB", 404, "ORD2 has sent no ClOrdID 'AB'"),
        ("QPM1/orders/AB", 404, "QPM1 has sent no QuoteID 'AB'"),
        ("ORD9/orders/AB", 404, "session 'ORD9' is not configured"),
        ("DRP1/orders/AB", 409, "DRP1 is a drop session"),
    ]:
        status, text = refusal(await api.get(f"/api/v1/sessions/{path}"))
        assert status == expected and text.startswith(cause), text
    await post(api, "/reset")
    assert (await api.get("/api/v1/sessions/ORD1/orders/AB")).status_code == 404


async def test_the_story_of_a_repriced_order_ends_where_it_now_rests(venue, api):
    await set_away(api, away(ask="10@1.10"))
    await (await venue.log_on()).buy("10@1.15", {11: "A"})
    await set_away(api, away(ask="10@1.20"))
    assert "1.15" in (await story(api, "A"))[-1]["reason"]["detail"]


async def test_a_mass_quotes_story_says_which_series_was_repriced(venue, api):
    await set_away(api, away(ask="10@1.10"))
    entries = [(series, "5@1.10", "0@0") for series in (SERIES, PUT_SERIES)]
    await (await venue.log_on("QCM1")).ask("i", mass_quote("M", *entries))
    assert (await told(api, "M", "QCM1"))[2:] == [f"Changed in {NAME}, with no report | repriced"]


async def test_a_listed_series_in_another_underlyings_quote_set_is_refused_for_that(venue, api):
    maker = await venue.log_on("QCM1")
    fields = mass_quote("M", (SERIES, "5@1.00", "5@1.10"))
    await maker.ask("i", [(tag, "NKL" if tag == 311 else value) for tag, value in fields])
    refused = (await story(api, "M", "QCM1"))[-1]
    assert refused["text"].startswith("Rejected")
    assert "UnderlyingSymbol(311)" in refused["reason"]["detail"]
