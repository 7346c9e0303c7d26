"""The console in chromium, against a venue in this process. One module, so that one browser serves all."""

import os
import shutil
from contextlib import AsyncExitStack

import pytest
import pytest_asyncio
from playwright.async_api import async_playwright, expect

from mrxsim import limits
from tests.support import multileg
from tests.support.api import listening
from tests.support.venues import CALL, PUT
from tests.support.wire import SERIES, LiveVenue

pytestmark = pytest.mark.asyncio(loop_scope="module")
expect.set_options(timeout=30_000)

MARKUP_ID = "<img src=x onerror=a()>/?#%"
MARKUP_TEXT = "<b>bold</b>"


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def browser():
    chromium = shutil.which("chromium")
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the console's tests need chromium on PATH")
    async with async_playwright() as playwright:
        # Playwright itself turns off chromium's background networking.
        yield await playwright.chromium.launch(
            executable_path=chromium, args=["--disable-gpu", "--disable-quic"]
        )


class Desk:
    """A browser tab that notes every request and every error. Each test gives it a new venue."""

    def __init__(self, page):
        self.page, self.context = page, page.context
        self.requests, self.errors = [], []
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", self._logged)

    def _logged(self, message):
        # A breach of the Content-Security-Policy is logged as an error. So is each refused call.
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            self.errors.append(message.text)

    async def open(self, place="", token="", is_hurried=True):
        port = await self.serving.enter_async_context(listening(self.venue, token))
        self.origin = f"http://127.0.0.1:{port}"
        response = await self.page.goto(f"{self.origin}/{place}")
        if is_hurried:  # the page refreshes at once when its tab comes back into view
            await self.page.evaluate(
                "setInterval(() => document.dispatchEvent(new Event('visibilitychange')), 300)"
            )
        return response

    async def post(self, path, body):
        assert (await self.page.request.post(f"{self.origin}/api/v1{path}", data=body)).ok

    def rows(self, table):
        return self.page.locator(f"table[aria-label='{table}'] tbody tr")

    async def submit(self, form, button, **values):
        """Gives the place where the form says what came of it."""
        node = self.page.get_by_role("form", name=form, exact=True)
        for name, value in values.items():
            field = node.locator(f"[name='{name}']")
            await (field.select_option(value[0]) if isinstance(value, list) else field.fill(value))
        await node.get_by_role("button", name=button, exact=True).click()
        return node.locator("output")

    async def press(self, *keys):
        for key in keys:
            await self.page.keyboard.press(key)

    async def shows(self, text, where="main"):
        await expect(self.page.locator(where)).to_contain_text(text)


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def tab(browser):
    return Desk(await browser.new_page(viewport={"width": 1100, "height": 640}))


@pytest_asyncio.fixture(loop_scope="module")
async def desk(tab):
    desk = tab
    desk.venue, desk.serving = await LiveVenue.start(), AsyncExitStack()
    desk.requests, desk.errors = [], []
    yield desk
    await desk.page.goto("about:blank")
    await desk.serving.aclose()
    await desk.venue.stop()
    assert desk.errors == []
    assert desk.requests and [url for url in desk.requests if not url.startswith(f"{desk.origin}/")] == []


async def test_a_clients_markup_stays_text_in_the_log_the_story_and_the_refusals(desk):
    client, stranger = await desk.venue.log_on(), await desk.venue.connect("<i>WHO</i>")
    await client.buy("10@1.00", {11: MARKUP_ID, 58: MARKUP_TEXT})
    await client.buy(
        "10@1.00", {11: "LONG", 58: "<script>a()</script>\u202e\n"}
    )  # which is refused, and quoted
    stranger.send("A", {98: 0, 108: 30})
    await desk.open()
    await expect(desk.rows("Refused connections")).to_contain_text(["<i>WHO</i>"])
    await expect(desk.rows("Sessions").first).to_contain_text("<script>a()</script>")
    await expect(desk.page.locator("main i, main script")).to_have_count(0)

    await desk.press("2")
    await desk.shows("<script>a()</script>\\u{202e}\\x0a")
    order = desk.rows("Messages").filter(has_text="NewOrderSingle").last
    await order.get_by_text("NewOrderSingle").click()
    await desk.shows(f"58={MARKUP_TEXT}|")
    await order.get_by_role("button", name=MARKUP_ID).click()
    await desk.shows(f"Story of {MARKUP_ID} on ORD1", "dialog")
    await expect(desk.rows("Story")).to_contain_text(["Asked to buy 10", "Accepted as order 1"])
    await expect(desk.page.locator("body img, body script, body b")).to_have_count(0)


async def test_the_keyboard_finds_a_refusal_searches_the_log_and_opens_the_story(desk):
    client = await desk.venue.log_on("ORD2")
    await client.buy("10@1.00", {11: "GOOD"})
    await client.buy("10@3.01", {11: "ODD"})
    await desk.open("#sessions?session=ORD1")
    # It sent a Logon, two orders and two TestRequests, and each had one answer.
    await expect(desk.rows("Sessions").nth(1).locator("td")).to_contain_text(
        ["ORD2", "active", "6", "6", "3.01"]
    )
    await desk.press("j", "j", "Enter")
    await expect(desk.rows("Messages")).to_have_count(10)
    await desk.press("/")
    await desk.page.keyboard.type("150=8")
    await expect(desk.rows("Messages")).to_have_count(1)
    await desk.press("Escape", "ArrowDown", "Enter")
    await desk.shows("Story of ODD", "dialog")
    await desk.press("Escape")
    await expect(desk.rows("Messages")).to_be_focused()

    await desk.press("3")
    await desk.shows(CALL)
    await desk.press("j", "ArrowRight")
    await desk.shows(PUT)
    await desk.press("c", "Enter")
    await desk.shows("2027-01-04 10:00:00.100", "#clock")


async def test_the_log_follows_new_messages_keeps_the_readers_place_and_starts_again_after_a_reset(desk):
    client = await desk.venue.log_on()
    await desk.open("#messages", is_hurried=False)
    await desk.rows("Messages").first.click()
    for number in range(50):
        client.send("D", client.order_fields(1, "1@1.00", {11: f"N{number}"}))
    await client.sync()
    await desk.shows("Paused")
    await desk.page.get_by_role("button", name="Resume").click()
    ids = desk.rows("Messages").locator("td:first-child")
    await expect(ids.first).to_have_text("104")  # a Logon, 50 orders and a TestRequest, each answered
    await desk.page.get_by_role("button", name="Older").click()
    await expect(ids).to_have_text([str(number) for number in range(104, 0, -1)])

    await desk.page.get_by_role("button", name="Reset…").click()
    await desk.page.get_by_role("button", name="Reset the venue").click()
    await desk.shows("ORD1 has no messages yet")


async def test_a_line_of_the_log_does_not_pass_off_a_bust_a_net_price_or_a_list_as_something_else(desk):
    client, maker = await desk.venue.log_on(), await desk.venue.log_on("QCM1")
    await client.buy("10@1.00")
    await desk.open("#messages?session=ORD1&quiet=true")
    await desk.post("/house/orders", {"series": CALL, "side": "sell", "size": 4, "price": "1.00"})
    await desk.post("/trades/1/adjust", {"price": "0.95"})
    await multileg.send_order(client, "V", "3@3.50")
    await client.buy("2@1.30", {40: 4, 99: "1.20"})
    await expect(desk.rows("Messages").locator("td:last-child")).to_contain_text(
        [
            "buy 2 @ 1.30 XYZ 100 call · stop 1.20",
            "new · sell 3 XYZ 100 call · leg L2 · net 3.50",
            "3 · 2 legs · net 3.50",
            "partial fill · in place of T1B · last 4 @ 0.95",
            "bust of 4 @ 1.00 · buy 10 @ 1.00",
            "partial fill · last 4 @ 1.00",
        ]
    )

    entries = [{299: side, **SERIES, 201: side, 132: "0.50", 134: 5} for side in (0, 1)]
    await maker.ask("i", [(117, "M"), (296, 1), *multileg.flat({302: "S", 311: "XYZ", 295: entries})])
    await desk.page.get_by_label("Session", exact=True).select_option("QCM1")
    await expect(desk.rows("Messages").filter(has_text="→ in").first.locator("td").last).to_have_text(
        "2 series"
    )


async def test_the_market_view_fills_an_order_sets_an_away_quote_and_halts(desk):
    client = await desk.venue.log_on()
    await client.buy("10@1.00")
    await desk.open(f"#market?series={CALL}")
    await desk.shows(CALL)
    outcome = await desk.submit("House order", "Send", side=["sell"], size="4", price="1.00")
    await expect(outcome).to_contain_text("4 filled, 0 open")
    assert [report.pick(32, 151) for report in await client.sync()] == [("4", "6")]
    await expect(desk.page.locator(".depth tbody td")).to_have_text(["6", "1.00", "", ""])
    await expect(desk.page.get_by_role("img", name="Prices from 1.00 to 1.00")).to_be_visible()

    await expect(await desk.submit("Away quotes", "Set", ask="1.10")).to_contain_text("a price needs a size")
    await desk.submit("Away quotes", "Set", ask_size="7")
    await desk.shows("ask 7 @ 1.10")
    await desk.submit("Away quotes", "Set", exchange="X", ask_size="3")
    await expect(desk.page.locator(".best tbody tr").last.locator("td").last).to_have_text("10")
    await desk.submit("State", "Halt")
    await desk.shows("halted", ".best")


async def test_a_bust_an_auction_response_and_a_fault_reach_the_client(desk):
    client = await desk.venue.log_on()
    await client.buy("10@1.00")
    await desk.open("#trades")
    await desk.post("/house/orders", {"series": CALL, "side": "sell", "size": 10, "price": "1.00"})
    block = {"series": PUT, "mechanism": "block", "side": "buy", "size": 50, "price": "2.00"}
    await desk.post("/auctions", block)
    await client.sync()
    await desk.rows("Trades").get_by_text("active").click()
    await desk.submit("Agreement", "Bust…")
    await desk.page.get_by_role("button", name="Bust the trade").click()
    await expect(desk.rows("Trades")).to_contain_text(["nullified"])
    assert [report[20] for report in await client.sync()] == ["1"]

    await desk.press("5")
    await desk.rows("Auctions").get_by_text("block").click()
    await desk.submit("Response", "Respond", size="20", price="2.00")
    await expect(desk.rows("Auctions").locator("td").nth(7)).to_have_text("1")

    await desk.page.get_by_role("link", name="Sessions").click()
    await expect(desk.rows("Sessions").first).to_contain_text("active")
    await desk.submit("Faults", "Inject", kind=["reject"], count="2")
    await desk.shows("Armed: reject")
    assert (await client.buy("1@1.00"))[0].pick(150, 58) == ("8", "INJECTED FAULT")


async def test_a_person_is_led_through_a_case_and_saves_the_report(desk):
    client = await desk.venue.log_on()
    await desk.open("#certification")
    await desk.post("/certification/runs", {"session": "ORD1", "cases": ["orders-fill"]})
    await desk.shows("Send a NewOrderSingle to buy 10")
    cells = await desk.page.locator("[aria-live] tbody tr").all_inner_texts()
    shown = {int(tag): value for tag, _, value in (row.split("\t") for row in cells)}
    await client.buy(f"10@{shown[44]}", {tag: shown[tag] for tag in (55, 541, 201, 202)})
    answer = desk.page.get_by_label("Your answer")
    await expect(answer).to_be_focused()
    await desk.submit("Answer", "Answer", value="filled")
    await desk.shows("position", "[aria-live]")
    await desk.submit("Answer", "Answer", value="9")
    await desk.rows("Checklist").filter(has_text="failed").click()
    await desk.shows("9 (expected 10)")
    async with desk.page.expect_download() as saving:
        await desk.submit("Report", "Save JUnit")
    assert "<failure" in (await (await saving.value).path()).read_text()

    await desk.submit("Run", "Start a guided run", suite=["orders"])
    await desk.shows("Run 2 of ORD1")
    await desk.submit("Steer", "Stop the run")
    await desk.shows("Result")
    await expect(desk.rows("Checklist").last).to_contain_text("not run")
    await desk.submit("Run", "Judge its history")
    await desk.shows("History of ORD1")


async def test_a_reload_keeps_the_series_of_the_trades_and_the_suite_of_the_checklist(desk):
    await desk.open("#trades")
    series = desk.page.get_by_label("Series", exact=True)
    await series.fill(PUT)
    await desk.press("Enter")
    await desk.page.reload()
    await expect(series).to_have_value(PUT)

    await desk.page.get_by_role("link", name="Certification").click()
    await desk.page.get_by_label("Suite", exact=True).select_option("busts")
    await desk.page.reload()
    await expect(desk.rows("Checklist").first).to_contain_text("busts-report")


async def test_signing_in_keeps_the_token_out_of_addresses_and_cookies(desk):
    assert (await desk.open("#trades", token="sesame")).status == 401
    field = desk.page.get_by_label("Token")
    await field.fill("barley")
    await desk.press("Enter")
    await desk.shows("That is not this venue's token")
    await field.fill("sesame")
    await desk.press("Enter")
    await desk.shows("No trades yet")
    assert "sesame" not in str([desk.requests, await desk.context.cookies()])

    await desk.context.clear_cookies()  # as a restart of the venue would spoil it
    await desk.page.reload()
    await desk.shows("No trades yet")
    await desk.page.get_by_role("button", name="Sign out").click()
    await expect(field).to_be_visible()
    assert await desk.context.cookies() == []

    await desk.page.goto(f"{desk.origin}/docs")
    await field.fill("sesame")
    await desk.page.get_by_text("/api/v1/clock/advance").click()
    await desk.page.get_by_role("button", name="Send").click()
    await desk.shows("10:00:00.100000", "details[open] pre")


async def test_a_search_goes_back_call_by_call_and_a_lost_venue_is_said_to_be(desk, monkeypatch):
    monkeypatch.setattr(limits, "SEARCH_S", 0)  # one entry a call
    client = await desk.venue.log_on()
    await client.buy("1@1.00")
    await desk.open("#messages?search=logon")
    await expect(desk.rows("Messages")).to_have_count(2)
    await desk.serving.aclose()
    await desk.shows("The venue is not answering. What is shown is from", "[role=alert]")
    await desk.shows("unreachable", "footer")
