"""A correct client passes every case, and leaves the market as it was."""

from datetime import date

import pytest

from mrxsim.certify.catalog import built_in
from mrxsim.config.default import default_text
from tests.certify.api import api_client
from tests.certify.reference import Reference, follow, not_passed
from tests.support.api import get
from tests.support.venues import changed_config


async def market(api):
    series = (await get(api, "/series"))["series"]
    books = [[row[key] for key in ("state", "bbo", "nbbo", "bids", "asks")] for row in series]
    return books, await get(api, "/settings"), await get(api, "/firms"), await get(api, "/underlyings")


@pytest.mark.parametrize(
    ("session", "left_out"),
    [("ORD1", {"session-cancel-on-disconnect"}), ("QCM3", set()), ("DRP1", set()), ("DAT1", set())],
)
async def test_a_correct_client_passes_guided_and_then_observed(venue, session, left_out):
    api = api_client(venue)
    before = await market(api)
    report = await follow(api, Reference(venue, session), session=session)
    assert set(not_passed(report)) == left_out, not_passed(report)
    assert (report["passed"], report["habits"]) == (True, [])
    assert all(case["evidence"] for case in report["cases"] if case["status"] == "passed")
    assert await market(api) == before

    observed = await get(api, "/certification/report", session=session)
    observable = {case.id for case in built_in() if case.signs_of_right and report["role"] in case.roles}
    assert {case["id"] for case in observed["cases"] if case["status"] == "passed"} == observable
    assert (observed["passed"], observed["counts"]["failed"], observed["habits"]) == (True, 0, [])


@pytest.mark.parametrize(
    ("session", "role", "left_out"),
    [("ORD1", "order", "session-cancel-on-disconnect"), ("QPM1", "quote", "quoting-reentry")],
)
async def test_the_cases_pass_backwards_on_the_default_venue(start_venue, session, role, left_out):
    clock = {"mode": "manual", "start": "2027-01-04T10:00:00"}
    venue = await start_venue(config=changed_config(default_text(date(2027, 1, 4)), {"clock": clock}))
    api = api_client(venue)
    before = await market(api)
    ids = [case.id for case in reversed(built_in()) if role in case.roles]
    report = await follow(api, Reference(venue, session), session=session, cases=ids)
    assert set(not_passed(report)) == {left_out}, not_passed(report)
    assert await market(api) == before
