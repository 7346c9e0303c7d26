import asyncio
import threading
from datetime import UTC, datetime

from mrxsim.store.reader import StoreReader
from tests.support.api import api_client, get, post, refusal
from tests.support.venues import CALL, break_series

START = "2027-01-04T10:00:00.000000-05:00"


async def test_a_fault_fails_the_health_check_with_its_cause_until_a_reset(venue, api):
    assert (await api.get("/healthz")).json()["status"] == "ok"
    break_series(venue)
    await (await venue.log_on()).buy("1@1.00")

    cause = "the matching XYZ task failed and takes no more commands"
    assert refusal(await api.get("/healthz")) == (503, cause)
    status, text = refusal(await api.post("/api/v1/clock/advance", json={"ms": 1}))
    assert status == 503 and cause in text

    await post(api, "/reset")
    assert (await api.get("/healthz")).status_code == 200


async def test_a_reset_drops_sessions_and_forgets_the_run(venue, api):
    buyer, seller = await venue.log_on("ORD1"), await venue.log_on("ORD2")
    await buyer.buy("5@1.00")
    await seller.sell("2@1.00")
    await post(api, "/clock/advance", {"ms": 1000})
    assert len((await get(api, "/trades"))["trades"]) == 1

    await post(api, "/reset")

    assert (await get(api, "/trades"))["trades"] == []
    assert (await get(api, f"/series/{CALL}"))["bids"] == []
    assert (await get(api, "/clock"))["now"] == START
    assert (await get(api, "/sessions/ORD1/messages"))["messages"] == []
    assert await seller.receive() is None
    assert (await venue.log_on("ORD1")).logon[34] == "1"


async def test_a_reset_waits_for_a_page_being_read_and_fix_does_not(venue, api, monkeypatch):
    client = await venue.log_on()
    await client.buy("1@1.00")
    await client.sell("1@1.00")
    reading, go_on, trades = threading.Event(), threading.Event(), StoreReader.trades

    def slow_trades(*arguments):
        reading.set()
        go_on.wait(10)
        return trades(*arguments)

    monkeypatch.setattr(StoreReader, "trades", slow_trades)
    page = asyncio.create_task(get(api, "/trades"))
    await asyncio.to_thread(reading.wait, 10)
    reset = asyncio.create_task(post(api, "/reset"))
    for _ in range(20):
        assert await client.sync() == []
    assert not reset.done()
    go_on.set()

    assert [trade["id"] for trade in (await page)["trades"]] == [1]
    await reset
    assert (await get(api, "/trades"))["trades"] == []


async def test_calls_made_during_resets_all_succeed(api):
    reads = ("/trades", "/sessions", "/sessions/ORD1/messages", "/series")
    calls = []
    for _ in range(4):
        calls += [post(api, "/reset"), post(api, "/clock/advance", {"ms": 0}), *(get(api, p) for p in reads)]
    await asyncio.gather(*calls)
    assert (await api.get("/healthz")).status_code == 200


async def test_advancing_fires_a_timer_exactly_at_its_deadline(start_venue):
    venue = await start_venue(house={"size": 50, "refill_ms": 100})
    api = api_client(venue)
    offer = (await get(api, f"/series/{CALL}"))["bbo"]["ask"]
    await (await venue.log_on()).buy(f"20@{offer}")

    answer = await post(api, "/clock/advance", {"ms": 99})
    assert answer == {"mode": "manual", "now": "2027-01-04T10:00:00.099000-05:00"}
    assert (await get(api, f"/series/{CALL}"))["bbo"]["ask_size"] == 50 - 20
    await post(api, "/clock/advance", {"ms": 1})
    assert (await get(api, f"/series/{CALL}"))["bbo"]["ask_size"] == 50


async def test_the_real_clock_can_be_read_but_not_moved(start_venue):
    api = api_client(await start_venue(clock={"mode": "real", "start": None}))
    before = datetime.now(UTC)
    clock = await get(api, "/clock")
    assert clock["mode"] == "real" and before <= datetime.fromisoformat(clock["now"]) <= datetime.now(UTC)
    status, text = refusal(await api.post("/api/v1/clock/advance", json={"ms": 1}))
    assert status == 409 and 'mode = "manual"' in text


async def test_a_bad_advance_names_its_cause_and_moves_nothing(api):
    for body, cause in [
        ('{"ms": -1}', "ms: Input should be greater than or equal to 0"),
        (f'{{"ms": {366 * 86_400_000 + 1}}}', "ms: Input should be less than or equal to"),
        ('{"ms": 1.5}', "ms: Input should be a valid integer"),
        ('{"ms": NaN}', "ms: Input should be a valid integer"),
        ('{"ms": true}', "ms: Input should be a valid integer"),
        ('{"seconds": 1}', "ms: Field required; seconds: this call has no such field"),
        ('{"ms": 1, "\\ud800": 1}', ""),
        ('{"ms": 1', "the body is not valid JSON"),
        ("[1]", "the body must be a JSON object"),
        ("", "the body must be a JSON object"),
        ("[" * 100_000, "nested too deeply"),
        (f'{{"ms": {"9" * 5000}}}', "a number with too many digits"),
        (b'{"ms": "\xff"}', "not UTF-8: see byte 8"),
    ]:
        json_type = {"Content-Type": "application/json"}
        status, text = refusal(await api.post("/api/v1/clock/advance", content=body, headers=json_type))
        assert status in (400, 422) and cause in text, body[:30]
    as_curl_sends_it = {"Content-Type": "application/x-www-form-urlencoded"}
    response = await api.post("/api/v1/clock/advance", content='{"ms": 1}', headers=as_curl_sends_it)
    assert "Content-Type: application/json" in refusal(response)[1]
    assert (await get(api, "/clock"))["now"] == START


async def test_the_clock_stays_in_this_century_even_for_calls_made_together(start_venue):
    api = api_client(await start_venue(clock={"start": datetime(2099, 12, 31, 23, 59, 59)}))
    answers = await asyncio.gather(*(api.post("/api/v1/clock/advance", json={"ms": 600}) for _ in range(2)))
    assert sorted(answer.status_code for answer in answers) == [200, 422]
    assert (await get(api, "/clock"))["now"] == "2099-12-31T23:59:59.600000-05:00"


async def test_a_reset_that_cannot_keep_the_old_store_says_so(start_venue, tmp_path):
    api = api_client(await start_venue(data_dir=tmp_path / "data"))
    (tmp_path / "data").rename(tmp_path / "moved")
    status, text = refusal(await api.post("/api/v1/reset"))
    assert status == 503 and str(tmp_path / "data") in text
