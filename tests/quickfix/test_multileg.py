"""Complex orders through QuickFIX, with every validation on."""

from tests.quickfix.test_dialect import cancel, pick
from tests.support.multileg import REVERSED, VERTICAL, cross_fields, order_fields
from tests.support.wire import SERIES


def quote_legs(client):
    for strike, bid, ask in (("95", "6.00", "6.20"), ("100", "2.50", "2.60")):
        sides = {132: bid, 133: ask, 134: 10, 135: 10}
        client.request("QCM1", "S", {117: f"Q{strike}", **SERIES, 202: strike, **sides})


def test_a_spread_is_entered_replaced_and_traded(client):
    quote_legs(client)
    reports = client.request("ORD1", "AB", order_fields("B", "5@3.50"))
    reports += client.request("ORD1", "AC", order_fields("R", "5@3.70", fields={41: "B"}))
    assert pick(reports, 150, 654, 31) == [
        *((kind, leg, "0") for kind in "05" for leg in ("L1", "L2")),
        ("2", "L1", "6.20"),
        ("2", "L2", "2.50"),
    ]
    assert pick(client.drain("DRP1"), 17, 654) == pick(reports, 17, 654)


def test_a_stock_leg_and_each_kind_of_reject(client):
    legs = (("-100 stock", {624: 5}), "+1 C100")
    assert pick(client.request("ORD1", "AB", order_fields("S", "1@-97", legs)), 167, 54) == [
        ("CS", "5"),
        ("MLEG", "1"),
    ]
    assert pick(client.request("ORD1", "F", cancel("S")), 150) == [("4",)] * 2
    for name, order in (("exchange", "1@1.00001"), ("dialect", "1.5@1")):
        assert pick(client.request("ORD1", "AB", order_fields(name, order, legs)), 150) == [("8",)] * 2


def test_a_complex_pim_with_its_notice_and_a_response(client):
    """The venue's clock is manual, so a better bid ends it."""
    quote_legs(client)
    reports = client.request("ORD1", "As", cross_fields("P", "10@3.60"))
    (notice,) = client.drain("QCM1")
    assert pick([notice], 35, 27, 44, 612, 624) == [("6", "10", "3.60", ["95", "100"], ["1", "2"])]
    client.request(
        "QCM1", "AB", order_fields("M", "4@-3.55", REVERSED, {204: 5, 9373: "P", 9370: notice[9370]})
    )
    client.request("ORD2", "AB", order_fields("E", "1@3.61", VERTICAL))
    client.request("ORD2", "F", cancel("E"))
    assert pick(client.drain("QCM1"), 150, 32, 9730) == [("2", "4", "46")] * 2
    reports += client.drain("ORD1")
    agency = [report for report in reports if report[11] == "A"]
    assert pick(agency[2:], 39, 14, 9730) == [("1", "4", "45")] * 2 + [("2", "10", "45")] * 2
    assert pick(client.drain("DRP1"), 17, 548, 9730) == pick(reports, 17, 548, 9730)
