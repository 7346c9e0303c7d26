import pytest

from tests.cli.test_ctl import ctl
from tests.cli.test_ctl_trades import rows_of
from tests.cli.test_decode import faults, fix
from tests.support.api import listening
from tests.support.complex_market import C100
from tests.support.multileg import VERTICAL_ID, cross_fields, flat, order_fields, quote_legs, send_order
from tests.support.venues import VENUE_FILE


@pytest.fixture
async def port(venue):
    await quote_legs(venue)
    async with listening(venue) as port:
        yield port


async def test_strategies_are_listed_and_shown(venue, port):
    await send_order(await venue.log_on("ORD1"), "B", "5@3.50")
    assert (await ctl(port, "strategies"))[1:] == [f"{VERTICAL_ID} open 5@3.50 - 3.40 3.70"]
    assert {f"sell 1 {C100}", "derived 3.40 3.70", "bid 3.50 5"} <= set(
        await ctl(port, "strategies", VERTICAL_ID)
    )


async def test_a_stock_tied_auction_from_the_stocks_price_to_the_export(port, tmp_path):
    shown = await ctl(port, "stock", "XYZ", "99.90", "100.10", "--short-sale-test", "--not-tradable")
    assert shown[1] == "XYZ open trading 99.90 to 100.10, short sale test, not tradable"
    await ctl(port, "stock", "XYZ", "100.0025")
    await ctl(port, "start-auction", f"B100.XYZ_S1.{C100}", "pim", "sell", "2@97.4425")
    await ctl(port, "respond", 1, "2@97.4525")
    await ctl(port, "advance", 100)
    assert (await ctl(port, "auctions", 1))[-1].startswith("2 97.4525 response HOUS")
    await ctl(port, "export", tmp_path / "t.csv")
    keys = ("series", "size", "price", "execution")
    assert [tuple(row[key] for key in keys) for row in rows_of(tmp_path / "t.csv")[::2]] == [
        ("XYZ", "200", "100.0025", "1"),
        (C100, "2", "2.55", "1"),
    ]


def message(kind, fields):
    return fix(kind, "".join(f"{tag}={value}|" for tag, value in flat(fields) if value is not None))


@pytest.mark.parametrize("legs", [("-1 C95", "+1 C100"), (("-100 stock", {624: 5}), "+1 C100")])
@pytest.mark.parametrize(
    ("symbol", "arguments"), [("XYZ", ()), ("XYZ", ("--config", VENUE_FILE)), ("OTHER", ())]
)
def test_decode_refuses_no_sound_multileg_message(legs, symbol, arguments):
    legs = [
        (leg, {600: symbol}) if isinstance(leg, str) else (leg[0], leg[1] | {600: symbol}) for leg in legs
    ]
    log = [
        message("AB", order_fields("B", "5@-3.50", legs)),
        message("AB", order_fields("B", "5", legs, {9202: "A", 59: 3, 18: "G"})),
        message("AB", order_fields("B", "5@0", legs, {9370: 1, 9373: "E"})),
        message("AC", order_fields("R", "5@-3.50", legs, {41: "B"})),
        message("As", cross_fields("P", "5@-3.50", legs)),
    ]
    assert faults(b"\n".join(log), *arguments) == []
    assert len(faults(message("AB", order_fields("B", "5@1", legs, {204: None})), *arguments)) == 1
