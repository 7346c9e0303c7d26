"""A guided run through the API: what it leaves alone, how it ends, and what it refuses."""

import asyncio
import re
import tomllib

import pytest

from mrxsim.certify import pattern
from tests.certify.api import api_client
from tests.certify.reference import Reference, fields_for, follow, not_passed
from tests.support.api import api_client as own_api_client
from tests.support.api import get, post, refusal, set_state
from tests.support.process import ROOT

RUN = "/certification/runs/1"


async def step_in_hand(api, action):
    state = await get(api, RUN)
    while not (state["step"] and state["step"]["action"] == action):
        assert state["state"] == "running", state
        state = await get(api, RUN, after=state["version"])
    return state["step"]


async def test_a_client_that_never_connects_does_not_pass(venue):
    api = api_client(venue)
    observed = await get(api, "/certification/report", session="ORD1")
    await post(api, "/certification/runs", {"session": "ORD1", "step_limit_s": 0.01})
    while (state := await get(api, RUN))["state"] == "running":
        await get(api, RUN, after=state["version"])
    for report in (observed, await get(api, f"{RUN}/report")):
        assert (report["passed"], {case["status"] for case in report["cases"]}) == (False, {"not run"})
        assert "not Nasdaq's conformance test" in report["notice"]


async def test_a_choice_of_cases_that_are_all_optional_does_not_pass_by_default(venue):
    report = await get(api_client(venue), "/certification/report", session="ORD1", case="orders-stop")
    assert (report["passed"], report["summary"]) == (
        False,
        "0 passed, 0 failed, 1 not run. No case has passed.",
    )


async def test_other_peoples_orders_and_quotes_are_left_alone(venue):
    api, other, maker = api_client(venue), await venue.log_on("ORD2"), await venue.log_on("QCM1")
    await other.buy("5@1.02")
    await maker.quote("5@1.00", "5@1.10", {202: 95})
    cases = ["orders-partial-fill", "opening-queued-order", "complex-ratio", "kill-switch-engage"]
    assert not_passed(await follow(api, Reference(venue, "ORD1"), session="ORD1", cases=cases)) == {}
    assert await other.sync() == []
    assert {message[35] for message in await maker.sync()} == {"f"}


async def test_a_case_that_cannot_be_set_up_is_not_run(venue):
    api, client = api_client(venue), Reference(venue, "ORD2")
    await (await venue.log_on("ORD4")).buy("5@1.02")
    for symbol in ("XYZ", "NKL"):
        await set_state(api, "halted", symbol)
    report = await follow(api, client, session="ORD2", cases=["orders-limit-buy", "kill-switch-engage"])
    assert not_passed(report) == {
        "orders-limit-buy": "The market cannot be set up: no underlying is open; open one first",
        "kill-switch-engage": "The kill switch would cancel the open orders of BBBB; cancel them first",
    }


@pytest.mark.parametrize(
    ("session", "changes"),
    [
        ("ORD4", {"pending_reports": True, "timestamps": "nanoseconds", "give_up": "77"}),
        ("DRP1", {"filter": {"copies": "trades", "accounts": ["A1"], "cmtas": ["5"]}}),
    ],
)
async def test_a_sessions_own_settings_fail_no_correct_client(start_venue, session, changes):
    venue = await start_venue(sessions={session: changes})
    suites = ["session", "cancels"] if session == "ORD4" else []
    report = await follow(api_client(venue), Reference(venue, session), session=session, suites=suites)
    assert report["passed"]
    assert all(reason.startswith("Does not apply") for reason in not_passed(report).values())


async def test_cases_with_timers_pass_on_the_real_clock(start_venue):
    async def play(*cases):
        venue = await start_venue(clock={"mode": "real"})
        api, client = own_api_client(venue), Reference(venue, "ORD1")
        assert not_passed(await follow(api, client, session="ORD1", cases=cases, auction_s=1.8)) == {}
        assert venue.server.engine.exchange.common.settings.auction_ms == 100

    await asyncio.gather(
        play("orders-routed", "opening-queued-order", "auctions-pim-shared"), play("auctions-block-respond")
    )


async def test_skip_and_stop_put_the_market_back(venue):
    api, client = api_client(venue), Reference(venue, "ORD1")
    await client.log_on()
    await post(api, "/certification/runs", {"session": "ORD1", "suites": ["opening"]})
    step = await step_in_hand(api, "send")
    assert (await get(api, "/underlyings"))["underlyings"][0]["state"] == "halted"
    assert refusal(await api.post("/api/v1/certification/runs", json={"session": "ORD2"}))[0] == 409
    assert refusal(await api.post(f"/api/v1{RUN}/answer", json={"step": step["id"], "value": 1}))[0] == 409
    await post(api, f"{RUN}/skip", {"step": step["id"]})
    await step_in_hand(api, "send")
    state = await post(api, f"{RUN}/stop")
    assert [case["reason"] for case in state["cases"][:2]] == ["It was skipped", "The run was stopped"]
    assert {row["state"] for row in (await get(api, "/series"))["series"]} == {"open"}


async def test_a_reset_ends_the_run(venue):
    api = api_client(venue)
    await Reference(venue, "ORD1").log_on()
    await post(api, "/certification/runs", {"session": "ORD1", "suites": ["opening"]})
    await step_in_hand(api, "send")
    await post(api, "/reset")
    async with asyncio.timeout(10):
        while (state := await get(api, RUN))["state"] == "running":
            await get(api, RUN, after=state["version"])
    assert (await get(api, f"{RUN}/report"))["counts"]["not_run"] == len(state["cases"])
    assert {row["state"] for row in (await get(api, "/series"))["series"]} == {"open"}


async def test_a_clordid_is_never_read_as_a_pattern(venue):
    client = Reference(venue, "ORD1", ("D", {11: "a,b|{p1}=*?"}))
    assert (
        not_passed(await follow(api_client(venue), client, session="ORD1", cases=["cancels-confirmed"])) == {}
    )


async def test_legs_may_come_in_any_order(venue):
    class PutFirst(Reference):
        async def do(self, step):
            if step["msg_type"] != "AB":
                return await super().do(step)
            fields = fields_for(step)
            self.send("AB", fields[:-16] + fields[-8:] + fields[-16:-8])

    report = await follow(api_client(venue), PutFirst(venue, "ORD1"), session="ORD1", cases=["complex-ratio"])
    assert not_passed(report) == {}


@pytest.mark.parametrize(
    ("wanted", "given", "fits"),
    [
        ("44=1.10", "1.1", True),
        ("44=1.10", "1.11", False),
        ("1=010", "10", False),
        ("38=10", "1e1", False),
        ("150=1, 2", "2", True),
    ],
)
def test_only_numbers_are_compared_as_numbers(wanted, given, fits):
    terms = pattern.read(wanted)
    assert (pattern.differences(terms, [(terms[0].tag, given)]) == []) == fits


async def test_the_manuals_own_cases_pass_and_fail(venue):
    text = re.search(r"```toml\n(.*?)```", (ROOT / "docs" / "certification.md").read_text(), re.DOTALL)[1]
    api, choice = api_client(venue), {"suites": ["desk"], "own_cases": tomllib.loads(text)["cases"]}
    report = await follow(api, Reference(venue, "ORD1"), session="ORD1", **choice)
    assert [case["status"] for case in report["cases"]] == ["passed", "passed"]
    report = await follow(
        api, Reference(venue, "ORD2", "deaf-to-busts", ("D", {1: None})), session="ORD2", **choice
    )
    assert not_passed(report) == {
        "desk-account": "An order has no account",
        "desk-bust": "The answer for position was '10', and the messages show 0",
    }


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        ({"session": "NOPE"}, 404, "try ORD1"),
        ({"session": "ORD1", "suites": ["order"]}, 422, "the suites are session, orders"),
        ({"session": "ORD1", "suites": ["quoting"]}, 422, "whose role is order"),
        ({"session": "ORD1", "cases": ["orders-stopp"]}, 422, "the nearest is orders-stop"),
        ({"session": "ORD1", "own_cases": [{"id": "x"}]}, 422, "own_cases.0.suite"),
    ],
)
async def test_a_wrong_choice_is_refused_with_its_cause(venue, body, status, words):
    api = api_client(venue)
    for path in ("runs", "report"):
        found = refusal(await api.post(f"/api/v1/certification/{path}", json=body))
        assert found[0] == status and words in found[1]


async def test_a_flood_leaves_the_case_not_run(venue, monkeypatch):
    monkeypatch.setattr("mrxsim.limits.CERTIFY_CASE_BYTES", 300)
    report = await follow(api_client(venue), Reference(venue, "ORD1"), session="ORD1", cases=["orders-fill"])
    assert not_passed(report) == {"orders-fill": "The session's messages passed 300 bytes in this case"}
