async def test_a_firm_trades_against_quotes_and_its_drop_copy_has_the_same_fills(venue):
    for badge, offer in (("PM1", "20@1.10"), ("CM1", "50@1.10"), ("CM2", "30@1.10")):
        maker = await venue.log_on(f"Q{badge}")
        assert [ack[297] for ack in await maker.quote(ask=offer)] == ["0"]
    firm, drop = await venue.log_on("ORD1"), await venue.log_on("DRP1")

    reports = await firm.buy("20@1.10")

    figures = (150, 32, 31, 14, 151, 17)
    assert [report.pick(*figures[:5]) for report in reports] == [
        ("0", "0", "0", "0", "20"),
        ("1", "8", "1.10", "8", "12"),
        ("1", "8", "1.10", "16", "4"),
        ("2", "4", "1.10", "20", "0"),
    ]
    assert [copy.pick(*figures) for copy in await drop.sync()] == [r.pick(*figures) for r in reports]


async def test_a_fill_missed_while_away_comes_by_resend(venue):
    buyer, seller = await venue.log_on("ORD1"), await venue.log_on("ORD2")
    await buyer.buy("5@1.00")
    await venue.disconnect(buyer)
    await seller.sell("5@1.00")

    back = await venue.log_on("ORD1", next_out=buyer.next_out)
    resent = await back.ask("2", {7: 4, 16: 0})

    # Logon, ack and Heartbeat were 1 to 3, and the fill is 4.
    assert back.logon[34] == "5"
    assert [message.pick(35, 34, 43, 150, 36) for message in resent] == [
        ("8", "4", "Y", "2", None),
        ("4", "5", "Y", None, "6"),
    ]
