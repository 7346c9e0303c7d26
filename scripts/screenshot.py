"""Photograph the console on a living market: python scripts/screenshot.py [FOLDER]

It writes docs/console.png, and with a folder, every view there too. It needs chromium on PATH.
"""

import shutil
import sys
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from playwright.sync_api import sync_playwright  # noqa: E402

from mrxsim.config.default import default_text  # noqa: E402
from mrxsim.testing import Venue  # noqa: E402

CALL, NEXT_CALL = "XYZ270219C00100000", "XYZ270219C00102500"
VIEWS = {
    "market": f"market?series={CALL}",
    "sessions": "sessions",
    "messages": "messages?session=ORD1&quiet=true",
    "trades": "trades",
    "auctions": "auctions",
    "certification": "certification",
}
CHANGES = {
    'mode = "real"': 'start = 2027-01-19T10:00:00\nmode = "manual"',
    "enabled = false": "enabled = true\norder_percent = 5",
    "[90, 95, 100, 105, 110]": str([str(82.5 + 2.5 * step) for step in range(15)]),
}


def trade(venue: Venue) -> None:
    buyer, seller = venue.log_on("ORD1"), venue.log_on("ORD2")
    for turn in range(48):
        venue.advance(20_000)
        best = venue.book(CALL)["bbo"]
        if turn % 3:
            buyer.buy(CALL, 1 + turn * 7 % 10, best["ask"], tags={59: 3})
        else:
            seller.sell(CALL, 1 + turn * 3 % 10, best["bid"], tags={59: 3})
    for step in range(1, 6):
        buyer.buy(CALL, 5 + step * 11 % 30, f"{float(best['bid']) - 0.05 * step:.2f}")
        seller.sell(CALL, 5 + step * 17 % 30, f"{float(best['ask']) + 0.05 * step:.2f}")
    buyer.buy(CALL, 1, "3.01")
    legs = [{"series": CALL, "side": "buy"}, {"series": NEXT_CALL, "side": "sell"}]
    venue.call("POST", "/house/orders", {"legs": legs, "size": 5, "price": "0.50"})
    auction = {"series": CALL, "mechanism": "block", "side": "buy", "size": 50, "price": best["bid"]}
    venue.call("POST", "/auctions", auction)


def photograph(venue: Venue, chromium: str, folder: Path | None) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=["--disable-gpu", "--disable-quic"]
        )
        page = browser.new_page(viewport={"width": 1440, "height": 860}, color_scheme="dark")
        for name, place in VIEWS.items():
            if name == "certification":
                venue.call("POST", "/certification/runs", {"session": "ORD1", "suites": ["orders"]})
            page.goto(f"http://127.0.0.1:{venue.http_port}/#{place}")
            page.wait_for_timeout(1500)
            if name == "market":
                page.screenshot(path=ROOT / "docs" / "console.png")
            else:
                page.keyboard.press("j")
                page.wait_for_timeout(300)
            if folder is None:
                return
            page.screenshot(path=folder / f"{name}.png")


def main() -> None:
    chromium = shutil.which("chromium") or sys.exit("chromium is not on PATH")
    text = default_text(date(2027, 1, 19))
    for old, new in CHANGES.items():
        text = text.replace(old, new)
    with TemporaryDirectory() as scratch:
        config = Path(scratch, "venue.toml")
        config.write_text(text, encoding="utf-8")
        with Venue(config) as venue:
            trade(venue)
            photograph(venue, chromium, Path(sys.argv[1]) if sys.argv[1:] else None)


if __name__ == "__main__":
    main()
