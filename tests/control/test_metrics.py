import asyncio

from prometheus_client.parser import text_string_to_metric_families

from tests.support.api import api_client, post
from tests.support.process import ROOT

RECEIVED, SENT = "mrxsim_messages_received_total:order", "mrxsim_messages_sent_total:order"


async def scrape(api):
    """By name, then each label's value after a colon."""
    response = await api.get("/metrics")
    assert response.headers["content-type"].startswith("text/plain; version=0.0.4")
    return {
        ":".join((sample.name, *sample.labels.values())): sample.value
        for family in text_string_to_metric_families(response.text)
        for sample in family.samples
    }


async def test_messages_queues_and_batches_are_counted(venue, api):
    before = await scrape(api)
    client = await venue.log_on("ORD1")
    await client.buy("1@1.00")
    await client.sell("1@1.00")
    found = await scrape(api)
    # In: a Logon, two orders, two TestRequests. Out: a Logon, two acks, two fills, two Heartbeats.
    assert (found[RECEIVED], found[SENT]) == (5, 7)
    assert (found["mrxsim_sessions_connected:order"], found["mrxsim_sessions_connected:quote"]) == (1, 0)
    assert found["mrxsim_queue_depth_sum"] == found["mrxsim_queue_depth_bucket:1.0"] == 2
    assert found["mrxsim_batch_seconds_count"] - before["mrxsim_batch_seconds_count"] == 2
    assert found["mrxsim_commit_seconds_count"] >= 3 and found["mrxsim_commit_seconds_sum"] > 0
    assert (found["mrxsim_sessions_backlogged"], found["mrxsim_unsent_bytes"]) == (0, 0)


async def test_sequence_resets_and_gap_fills_do_not_move_the_counts(venue, api):
    client = await venue.log_on("ORD1")
    client.send("4", {123: "Y", 36: 1_000_000})
    client.next_out = 1_000_000
    client.send("5")
    assert (await client.receive())[35] == "5"
    assert await client.receive() is None
    await venue.log_on("ORD1", {141: "Y"})
    found = await scrape(api)
    assert (found[RECEIVED], found[SENT]) == (4, 3)


async def test_rejects_go_by_reason_and_never_by_a_clients_text(venue, api):
    client = await venue.log_on("ORD1")
    for symbol in ('NO"PE', "NOPE2"):
        await client.buy("1@1.00", {55: symbol})
    found = await scrape(api)
    assert {name: count for name, count in found.items() if "rejects" in name} == {
        "mrxsim_rejects_total:unknown-series": 2
    }
    await post(api, "/reset")
    assert not any("rejects" in name for name in await scrape(api))


async def test_an_auctions_end_is_a_timer_with_a_lateness(start_venue):
    venue = await start_venue(clock={"mode": "real"})
    client = await venue.log_on("ORD1")
    reports = await client.buy("50@1.00", {9373: "B", 59: 3})
    async with asyncio.timeout(10):
        while not reports or reports[-1][150] != "4":
            reports.append(await client.receive())
    found = await scrape(api_client(venue))
    assert found["mrxsim_timer_lateness_seconds_count"] == 1
    assert 0 <= found["mrxsim_timer_lateness_seconds_sum"] < 10


async def test_it_needs_the_token(venue):
    api = api_client(venue, "secret")
    assert (await api.get("/metrics")).status_code == 401
    assert (await api.get("/metrics", headers={"Authorization": "Bearer secret"})).status_code == 200


async def test_every_metric_is_in_the_manual(api):
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    names = [family.name for family in text_string_to_metric_families((await api.get("/metrics")).text)]
    assert [name for name in names if name.startswith("mrxsim") and f"| `{name}" not in page] == []
