"""Clients that are wrong in ways that could slip by, and clients that are right in unusual ways."""

import pytest

from tests.certify.api import api_client
from tests.certify.reference import Reference, fields_for, follow, not_passed
from tests.support.api import get, post
from tests.support.venues import CALL, VENUE_FILE, changed_config


async def verdicts(venue, client, case, session="ORD1", **run):
    """The guided result, and the status in the history afterwards."""
    api = api_client(venue)
    (guided,) = (await follow(api, client, session=session, cases=[case], **run))["cases"]
    (seen,) = (await get(api, "/certification/report", session=session, case=case))["cases"]
    return guided["status"], seen["status"], guided["reason"]


@pytest.mark.parametrize(
    ("kind", "fields"),
    [
        ("Q", lambda bust: {37: bust[37], 17: bust[17], 127: "D", 55: "XYZ", 54: 1}),
        ("j", lambda bust: {45: bust[34], 372: "8", 380: 0}),
        ("j", lambda bust: {372: "8", 380: 0}),
        ("j", lambda bust: {372: "8", 379: bust[17], 380: 0}),
    ],
    ids=["DontKnowTrade", "BusinessMessageReject", "no RefSeqNum", "BusinessRejectRefID"],
)
async def test_each_way_to_reject_a_bust_fails(venue, kind, fields):
    class Refuser(Reference):
        def _act(self, message):
            if message[20] == "1":
                self.send(kind, fields(message).items())
            super()._act(message)

    guided, seen, reason = await verdicts(venue, Refuser(venue, "ORD1"), "busts-report")
    assert (guided, seen) == ("failed", "failed") and "rejected a valid message" in reason


async def test_a_second_resend_request_does_not_undo_the_answer_to_a_test_request(venue):
    class AsksAgain(Reference):
        def _act(self, message):
            if message[35] == "1":
                self.send("2", [(7, 1), (16, 1)])
            super()._act(message)

    assert (await verdicts(venue, AsksAgain(venue, "ORD1"), "session-gap"))[:2] == ("passed", "passed")


@pytest.mark.parametrize(
    ("case", "change"),
    [
        ("session-gap", ("2", {16: None})),
        ("session-missed-fill", ("2", {16: "all"})),
        ("session-test-request", ("0", {50: ""})),
        ("session-heartbeat", ("0", {50: ""})),
    ],
)
async def test_a_reaction_that_the_venue_rejects_does_not_count(venue, case, change):
    guided, seen, reason = await verdicts(venue, Reference(venue, "ORD1", change), case)
    assert (guided, seen) == ("failed", "failed") and "reject" in reason


@pytest.mark.parametrize("case", ["session-resend-request", "session-resend-order"])
async def test_a_gap_fill_that_goes_too_far_fails(venue, case):
    class OneTooFar(Reference):
        def _write(self, kind, fields):
            super()._write(kind, [(tag, value + 1 if tag == 36 else value) for tag, value in fields])

    guided, _, reason = await verdicts(venue, OneTooFar(venue, "ORD1"), case)
    assert guided == "failed" and "NewSeqNo(36)" in reason


async def test_a_client_that_cannot_take_the_gap_fill_fails(venue):
    class Stuck(Reference):
        def _sequence(self, message):
            if message[35] != "4":
                super()._sequence(message)

    assert (await verdicts(venue, Stuck(venue, "ORD1"), "session-gap", reaction_s=0.3))[0] == "failed"


async def test_a_client_that_falls_over_at_a_bust_has_not_taken_it(venue):
    api, client = api_client(venue), await venue.log_on()
    await client.buy("1@1.00")
    await post(api, "/house/orders", {"series": CALL, "side": "sell", "size": 1, "price": "1.00"})
    await post(api, "/trades/1/bust")
    await venue.disconnect(client)
    await (await venue.log_on(next_out=client.next_out)).sync()
    report = await get(api, "/certification/report", session="ORD1", case="busts-report")
    assert report["cases"][0]["status"] == "not run"


async def test_a_report_that_was_held_back_has_not_been_taken(venue):
    api, client = api_client(venue), await venue.log_on()
    await client.buy("1@1.00")
    await post(api, "/house/orders", {"series": CALL, "side": "sell", "size": 1, "price": "1.00"})
    await post(api, "/sessions/ORD1/faults", {"kind": "silence"})
    await post(api, "/trades/1/bust")
    client.send("0")
    while venue.server.engine.ports["ORD1"].session.next_in < client.next_out:
        await venue.server.pipeline.sent()
    report = await get(api, "/certification/report", session="ORD1", case="busts-report")
    assert report["cases"][0]["status"] == "not run"


async def test_a_market_maker_may_quote_with_mass_quotes_alone(venue):
    class InBulk(Reference):
        async def do(self, step):
            if step["msg_type"] != "S":
                return await super().do(step)
            fields = fields_for(step)
            top = [pair for pair in fields if pair[0] in (117, 20001)]
            entry = [pair for pair in fields if pair not in top]
            self.send("i", [*top, (296, 1), (302, "S"), (311, dict(entry)[55]), (295, 1), (299, "E"), *entry])

    api = api_client(venue)
    report = await follow(api, InBulk(venue, "QCM3"), session="QCM3", suites=["quoting", "opening", "busts"])
    assert not_passed(report) == {}
    assert (await get(api, "/certification/report", session="QCM3", suite="quoting"))["passed"]


async def test_a_mass_quote_holds_only_the_quote_that_was_asked_for(venue):
    class TooMany(Reference):
        def send(self, kind, fields=()):
            if kind == "S":
                call = [(299, "E"), *fields[1:]]
                put = [(tag, {299: "F", 201: 0}.get(tag, value)) for tag, value in call]
                kind, fields = "i", [fields[0], (296, 1), (302, "S"), (311, "XYZ"), (295, 2), *call, *put]
            super().send(kind, fields)

    guided, _, reason = await verdicts(venue, TooMany(venue, "QCM3"), "quoting-quote", "QCM3")
    assert guided == "failed" and "it has 2 quotes" in reason


async def test_the_quotes_of_a_second_badge_are_pulled_too(start_venue):
    venue = await start_venue(config=with_second_badge())
    client = Reference(venue, "QCM1", ("S", {50: "CM2"}))
    assert (await verdicts(venue, client, "quoting-quote", "QCM1"))[0] == "passed"
    assert (await get(api_client(venue), f"/series/{CALL}"))["bids"] == []


def with_second_badge():
    text = VENUE_FILE.read_text().replace('[{ id = "CM2" }]', '[{ id = "CM4" }]')
    return changed_config(text.replace('[{ id = "CM1" }]', '[{ id = "CM1" }, { id = "CM2" }]'), {})


async def test_a_side_may_be_pulled_by_leaving_it_out(venue):
    class Terse(Reference):
        def send(self, kind, fields=()):
            super().send(kind, [pair for pair in fields if pair != (135, "0")])

    assert (await verdicts(venue, Terse(venue, "QCM3"), "quoting-pull-side", "QCM3"))[:2] == (
        "passed",
        "passed",
    )


async def test_allocations_may_come_in_any_order(venue):
    class SmallFirst(Reference):
        async def do(self, step):
            if step["msg_type"] != "J":
                return await super().do(step)
            fields = fields_for(step)
            self.send("J", fields[:-4] + fields[-2:] + fields[-4:-2])

    assert (await verdicts(venue, SmallFirst(venue, "ORD1"), "busts-allocation"))[0] == "passed"


@pytest.mark.parametrize("text", ["Heartbeat timeout", "MsgSeqNum too low"])
async def test_an_injected_logouts_text_is_not_held_against_the_client(venue, text):
    api, client = api_client(venue), await venue.log_on()
    await post(api, "/sessions/ORD1/faults", {"kind": "logout", "text": text})
    assert (await client.receive())[35] == "5"
    client.send("5")
    assert await client.receive() is None
    report = await get(api, "/certification/report", session="ORD1", suite="session")
    assert (report["counts"]["failed"], report["habits"]) == (0, [])
    assert "session-venue-logout" not in not_passed(report)


async def test_orders_in_one_write_are_each_held_against_their_own_answer(venue):
    client = await venue.log_on()
    orders = [client.order_fields(1, "1@1.00"), client.order_fields(2, "1@2.00", {77: None})]
    orders.append(client.order_fields(1, "1@1.00", {59: 1}))
    client.writer.write(b"".join(client.encode("D", order) for order in orders))
    await client.sync()
    report = await get(api_client(venue), "/certification/report", session="ORD1", suite="orders")
    status = {case["id"]: case["status"] for case in report["cases"]}
    assert [status[f"orders-{name}"] for name in ("limit-buy", "limit-sell", "gtc")] == [
        "passed",
        "failed",
        "passed",
    ]
