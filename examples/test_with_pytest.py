"""With mrxsim installed, `pytest examples/test_with_pytest.py` runs these."""

from decimal import Decimal

CALL = "XYZ271217C00100000"


def test_a_bid_is_partly_filled(mrx):
    client = mrx.log_on("ORD1")
    client.buy(CALL, 10, "1.00")
    mrx.house_order(CALL, "sell", 4, "1.00")
    assert [(fill.last_shares, fill.leaves_qty) for fill in client.receive()] == [(4, 6)]


def test_a_cancel_empties_the_book(mrx):
    client = mrx.log_on("ORD1")
    [accepted] = client.sell(CALL, 5, Decimal("1.10"))
    assert mrx.book(CALL)["asks"] == [{"price": "1.10", "size": 5}]
    assert [report.ord_status for report in client.cancel(accepted)] == ["4"]
    assert mrx.book(CALL)["asks"] == []


def test_a_block_auction_ends_when_the_clock_moves(mrx):
    client = mrx.log_on("ORD1")
    client.sell(CALL, 50, "1.10")
    mrx.call(
        "POST",
        "/auctions",
        {"series": CALL, "mechanism": "block", "side": "buy", "size": 50, "price": "1.10"},
    )
    mrx.advance(99)
    assert client.receive() == []
    mrx.advance(1)
    assert [fill.last_px for fill in client.receive()] == [Decimal("1.10")]


def test_a_rejected_order_is_reported(mrx):
    mrx.inject("ORD1", "reject")
    [rejected] = mrx.log_on("ORD1").buy(CALL, 1, "1.00", tags={1: "ACCT7"})
    assert (rejected.exec_type, rejected.text) == ("8", "INJECTED FAULT")
