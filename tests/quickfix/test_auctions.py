"""A PIM through QuickFIX, with every validation on. The venue's clock is manual, so a bid ends it."""

from tests.quickfix.test_dialect import BUY, SELL, cancel, order, pick
from tests.support.wire import SERIES, utc_now


def test_a_pim_with_its_notice_a_response_and_the_drop_copy(client):
    sides = [{11: "A", 54: BUY, 77: "O", 204: 0}, {11: "C", 54: SELL, 77: "O", 204: 1}]
    terms = {548: "X", 9373: "P", **SERIES, 38: 50, 40: 2, 44: "1.10", 60: utc_now(), 552: sides}
    reports = client.request("ORD1", "s", terms | {9043: 2, 9044: "1.08", 9204: 40})
    assert pick(reports, 11, 150, 548) == [("A", "0", "X"), ("C", "0", "X")]
    (notice,) = client.drain("QCM1")
    assert pick([notice], 35, 54, 27, 44) == [("6", "1", "50", "1.10")]
    answer = order(SELL, "10@1.08", {204: 5, 9373: "P", 9370: notice[9370]})
    assert pick(client.request("QCM1", "D", answer), 150) == [("0",)]
    bid = order(BUY, "1@1.11")
    client.request("ORD2", "D", bid)
    client.request("ORD2", "F", cancel(bid[11]))
    assert pick(client.drain("QCM1"), 150, 32, 31, 9730) == [("2", "10", "1.08", "38")]
    reports += client.drain("ORD1")
    assert pick([report for report in reports[2:] if report[11] == "C"], 150, 32, 31) == [
        ("1", "10", "1.08"),
        ("1", "30", "1.10"),
        ("4", "0", "0"),
    ]
    assert pick(reports[-2:-1], 11, 39, 14, 9730) == [("A", "2", "50", "37")]
    assert pick(client.drain("DRP1"), 17, 548, 9730) == pick(reports, 17, 548, 9730)
