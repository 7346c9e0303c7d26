"""What a history shows only with time, and the habits. The wall time of each entry is given."""

import pytest

from mrxsim import limits
from mrxsim.certify.catalog import choose
from mrxsim.certify.history import MALFORMED, History
from mrxsim.certify.observed import judge
from mrxsim.exchange.reasons import REASONS
from mrxsim.exchange.times import SECOND
from mrxsim.fix.message import frame
from mrxsim.fix.outbox import NOTE, RECEIVED, SENT
from tests.certify.api import api_client
from tests.support.api import get, post
from tests.support.wire import utc_now


def entry(second, line, code="", detail=""):
    if line[0] not in "<>":
        return NOTE, 0, 0, second * SECOND, b"", code or "session", line
    raw = frame(line[2:].replace("|", "\x01") + "\x01")
    return RECEIVED if line[0] == ">" else SENT, 0, 0, second * SECOND, raw, code, detail


class Log:
    def __init__(self, *rows):
        self.rows = [(0, "> 35=A|34=1"), (0, "< 35=A|34=1"), *rows]

    def entries(self, session):
        return enumerate((entry(*row) for row in self.rows), 1)

    def trades(self, after, containing):
        return []

    def status(self, case):
        (result,), _ = judge(self, "ORD1", {"ORD1": 0}, choose([], [], [case], "order"), [""])
        return result.status


TEST = (1, "< 35=1|34=2|112=T", "session")
SKIPPED = [(1, f"< 35=0|34={number}", "injected", "skip: not written") for number in (2, 3, 4)]
GAP = (1, "< 35=2|34=2|7=2|16=0", "sequence-gap")
LOST = [(1, "silence: asked for", "injected"), (2, "< 35=8|34=2|150=2"), (3, "disconnected")]
BACK = [(4, "> 35=A|34=2"), (4, "< 35=A|34=3")]
ASKED = [(1, "> 35=0|34=2"), (1, "> 35=0|34=3"), (1, "< 35=2|34=2|7=2|16=0", "injected")]


@pytest.mark.parametrize(
    ("case", "rows", "status"),
    [
        ("session-test-request", [TEST, (2, "> 35=0|34=2|112=T")], "passed"),
        ("session-test-request", [TEST, (2, "> 35=0|34=2")], "not run"),
        ("session-test-request", [TEST, (12, "> 35=0|34=2")], "failed"),
        ("session-test-request", [TEST, (2, "disconnected"), (20, "> 35=A|34=2")], "not run"),
        (
            "session-test-request",
            [(0, "silence: asked for", "injected"), TEST, (12, "> 35=0|34=2")],
            "not run",
        ),
        (
            "session-test-request",
            [*SKIPPED, TEST, (2, "> 35=2|34=2|7=2|16=0"), (30, "> 35=0|34=3")],
            "not run",
        ),
        ("session-gap", [*SKIPPED, (2, "> 35=2|34=2|7=2|16=0")], "passed"),
        ("session-gap", [*SKIPPED, (2, "> 35=2|34=2|7=2|16=3"), (3, "> 35=2|34=3|7=4|16=4")], "passed"),
        ("session-gap", [*SKIPPED, (2, "> 35=2|34=2|7=2|16=3"), (30, "> 35=0|34=3")], "failed"),
        ("session-gap", [*SKIPPED, (2, "> 35=0|34=2")], "not run"),
        ("session-gap", [*SKIPPED, (12, "> 35=0|34=2")], "failed"),
        ("session-resend-request", [*ASKED, (2, "> 35=4|34=2|43=Y|123=Y|36=4")], "passed"),
        ("session-resend-request", [*ASKED, (2, "> 35=4|34=2|43=Y|123=Y|36=3")], "not run"),
        ("session-resend-request", [*ASKED, (2, "> 35=4|34=2|123=Y|36=3"), (30, "> 35=0|34=4")], "failed"),
        ("session-resend-request", [GAP, (40, *GAP[1:])], "failed"),
        (
            "session-test-request",
            [(0, "silence: asked for with ms 5000", "injected"), TEST, (14, "> 35=0|34=2")],
            "not run",
        ),
        (
            "session-test-request",
            [(0, "silence: asked for with ms 5000", "injected"), TEST, (16, "> 35=0|34=2")],
            "failed",
        ),
        (
            "session-test-request",
            [(0, "delay: message 1 is held for 200 ms", "injected"), TEST, (12, "> 35=0|34=2")],
            "failed",
        ),
        ("session-gap", [*LOST, *BACK, (4, "> 35=2|34=3|7=2|16=0")], "passed"),
        ("session-gap", [*LOST, *BACK, (30, "> 35=0|34=3")], "failed"),
        ("session-missed-fill", [*LOST, (4, "> 35=A|34=1|141=Y"), (4, "< 35=A|34=1|141=Y")], "failed"),
        ("session-heartbeat", [(30, "> 35=0|34=2"), (66, "< 35=1|34=2|112=T")], "failed"),
        ("session-heartbeat", [TEST, (1, "> 35=0|34=2|112=T")], "not run"),
        ("session-valid-messages", [(1, "< 35=f|34=2"), (1, "> 35=j|34=2|45=2")], "not run"),
        ("session-valid-messages", [(1, "< 35=f|34=2"), (1, "> 35=3|34=2|45=2")], "failed"),
        (
            "session-venue-logout",
            [(1, "< 35=5|34=2", "session"), (1, "both sequence numbers are 1 again"), (1, "disconnected")],
            "not run",
        ),
    ],
)
def test_a_case_is_judged_from_what_was_owed_and_when(case, rows, status):
    assert Log(*rows).status(case) == status


def test_each_malformed_reason_exists():
    assert set(REASONS) >= MALFORMED


def test_a_long_history_is_not_kept(monkeypatch):
    monkeypatch.setattr(limits, "CERTIFY_RECENT_MESSAGES", 10)
    monkeypatch.setattr(limits, "CERTIFY_REMEMBERED_IDS", 10)
    history = History(logged_on=True)
    for number in range(1, 100):
        history.read(number, entry(0, f"> 35=G|34={number}|11=N{number}|41=O{number}"))
        last = history.read(number, entry(0, f"< 35=8|34={number}|150=5|11=N{number}|41=O{number}"))
        history.read(number, entry(0, f"< 35=1|34={number}|112=T{number}"))
    assert max(len(table) for table in vars(history).values() if isinstance(table, dict)) <= 10
    assert last.about.about is None


async def habits(venue, session="ORD1"):
    report = await get(api_client(venue), "/certification/report", session=session)
    return {habit["id"]: habit["count"] for habit in report["habits"]}


async def test_a_reset_is_a_habit_only_on_every_logon(venue):
    for _ in range(2):
        await venue.disconnect(await venue.log_on(fields={141: "Y"}))
    assert await habits(venue) == {"reset-on-every-logon": 2}
    await venue.log_on(next_out=2)
    assert await habits(venue) == {}


async def test_v12_tags_and_a_reused_clordid(venue):
    client = await venue.log_on()
    await client.buy("1@1.00", {11: "A", 21: 1, 167: "OPT"})
    await client.buy("2@1.00", {18: "h"})
    await client.buy("3@1.00", {11: "A"})
    await client.buy("4@1.00", {18: "G h"})
    await client.ask("s", [(552, 2), (11, "B"), (204, 0), (11, "C"), (204, 9)])
    await client.ask("s", [(552, 2), (11, "D"), (204, 9), (11, "E"), (204, 1)])
    assert await habits(venue) == {"v12-tags": 5, "reused-clordid": 1}


async def test_an_order_before_the_logon_reply(venue):
    client = await venue.connect()
    client.writer.write(
        client.encode("A", {98: 0, 108: 30}) + client.encode("D", client.order_fields(1, "1@1.00"))
    )
    await client.sync()
    await client.buy("2@1.00")
    assert await habits(venue) == {"order-before-logon-reply": 1}


@pytest.mark.parametrize(
    ("again", "count"),
    [({11: "A", 34: 2, 43: "Y"}, 1), ({11: "A", 97: "Y"}, 1), ({11: "B"}, 1), ({11: "B", 38: 2}, 0)],
)
async def test_an_order_again_after_a_resend(venue, again, count):
    client = await venue.log_on()
    await client.buy("1@1.00", {11: "A"})
    await post(api_client(venue), "/sessions/ORD1/faults", {"kind": "resend-request"})
    await client.buy("1@1.00", again | ({122: "20200101-00:00:00", 52: utc_now()} if 43 in again else {}))
    assert (await habits(venue)).get("order-again-after-resend", 0) == count


@pytest.mark.parametrize(
    ("resting", "ms", "incoming", "count"),
    [
        (("ORD2", 0), 999, ("ORD2", 1), 1),
        (("ORD2", 0), 1000, ("ORD2", 1), 0),
        (("ORD2", 1), 999, ("ORD2", 8), 1),
        (("ORD4", 0), 0, ("ORD2", 1), 1),  # another session of the same firm
        (("ORD1", 0), 0, ("ORD2", 1), 0),
        (("ORD2", 1), 0, ("ORD2", 1), 0),
    ],
)
async def test_section_22_wants_one_second_of_exposure(venue, resting, ms, incoming, count):
    clients = {name: await venue.log_on(name) for name in {resting[0], incoming[0]}}
    await clients[resting[0]].buy("5@1.00", {204: resting[1]})
    await venue.advance(ms)
    await clients[incoming[0]].sell("5@1.00", {204: incoming[1]})
    assert await habits(venue, "ORD2") == ({"customer-order-not-exposed": 1} if count else {})


async def test_a_new_price_starts_the_exposure_again(venue):
    client = await venue.log_on()
    await client.buy("5@1.00", {11: "A", 204: 0})
    await venue.advance(5000)
    await client.replace("A", 1, "5@1.01", {204: 0})
    await client.sell("5@1.01")
    assert await habits(venue) == {"customer-order-not-exposed": 1}


def test_a_late_heartbeat_is_a_habit():
    _, found = judge(Log((36, "< 35=1|34=2|112=T")), "ORD1", {"ORD1": 0}, [], [])
    assert [(habit.id, habit.count) for habit in found] == [("late-heartbeats", 1)]


async def test_a_refusal_that_depends_on_the_market_fails_nothing(venue):
    client = await venue.log_on()
    for fields in ({44: "1.005"}, {202: 101}, {38: 10_001}):
        assert (await client.buy("1@1.00", fields))[0][150] != "0"
    await client.cancel("NEVER-SENT")
    report = await get(api_client(venue), "/certification/report", session="ORD1")
    assert [case["id"] for case in report["cases"] if case["status"] != "not run"] == ["session-logon"]
