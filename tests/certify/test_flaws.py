"""For each case, a client with one flaw fails it, and for that flaw's reason."""

import pytest

from mrxsim.certify.catalog import built_in
from tests.certify.api import api_client
from tests.certify.reference import Reference, follow
from tests.support.api import get

CASES = {case.id: case for case in built_in()}
SESSIONS = {"order": "ORD1", "quote": "QCM3", "drop": "DRP1"}


def order(**tags):
    return changed("D", **tags)


def changed(kind, **tags):
    return kind, {int(tag[1:]): value for tag, value in tags.items()}


# The flaw, words from the reason, and whether the history alone shows it.
FLAWS = {
    "session-logon": (changed("A", t108=None), "refused a Logon", True),
    "session-heartbeat": ("no-heartbeats", "silent for longer", True),
    "session-test-request": ("wrong-test-id", "TestReqID(112)", False),
    "session-logout": ("never-logs-out", "not by closing", False),
    "session-keep-numbers": ("forgets-numbers", "too low", True),
    "session-venue-logout": ("ignores-logout", "did not answer the venue's Logout", True),
    "session-dropped-line": ("always-resets", "without ResetSeqNumFlag", False),
    "session-gap": ("asks-for-too-little", "from its start", False),
    "session-resend-request": ("resets-for-a-resend", "PossDup messages or a gap fill", True),
    "session-resend-order": ("resends-as-new", "an order that the case did not ask for", False),
    "session-valid-messages": ("rejects-150=0", "rejected a valid message", True),
    "session-no-rejects": (changed("0", t50=""), "had to reject a message", True),
    "session-missed-fill": ("always-resets", "lost fills", True),
    "session-recovered-fill": ("ignores-gaps", "was '0', and the messages show 4", False),
    "session-duplicate-fill": ("books-duplicates", "was '8', and the messages show 4", False),
    "session-garbled-fill": ("ignores-checksums", "send a ResendRequest", False),
    "session-cancel-on-disconnect": ("deaf-to-resends", "was 'open'", False),
    "orders-limit-buy": (order(t541=None, t200="202712"), "looks like a v12 message", True),
    "orders-limit-sell": (order(t201=1), "PutOrCall(201) is '1'", False),
    "orders-unique-ids": ("reuses-ids", "used a ClOrdID again", True),
    "orders-fill": ("deaf-to-fills", "was 'open'", False),
    "orders-partial-fill": ("open-size-is-orderqty", "was '10', and the messages show 7", False),
    "orders-average-price": ("last-price-is-the-average", "was '1.03', and the messages show 1.022", False),
    "orders-market": (order(t44=0), "takes no limit price", True),
    "orders-ioc": (order(t59=None), "TimeInForce(59) is missing", False),
    "orders-fok": (order(t59=3), "TimeInForce(59) is '3'", False),
    "orders-all-or-none": (order(t59=0), "must be IOC", True),
    "orders-iso": (order(t18="G"), "ExecInst(18) is 'G'", False),
    "orders-gtc": (order(t59=0), "TimeInForce(59) is '0'", False),
    "orders-gtd": (order(t432=None), "ExpireDate(432) is needed", True),
    "orders-stop": (order(t44="1.03"), "takes no limit price", True),
    "orders-stop-limit": (order(t99=None), "StopPx(99) is needed", True),
    "orders-reserve": (order(t111=20), "the shown size 20", True),
    "orders-add-liquidity-only": (order(t847=None, t18=6), "847=POST", True),
    "orders-routed": ("drops-30", "was 'none'", False),
    "orders-customer": (order(t204=1), "CustomerOrFirm(204) is '1'", False),
    "orders-away-market-maker": (order(t204=5), "CustomerOrFirm(204) is '5'", False),
    "orders-close": (order(t77="O"), "OpenClose(77) is 'O'", False),
    "orders-clearing": (order(t439="ABCDEF"), "no market would accept", True),
    "orders-liquidity": ("drops-9730", "was 'none'", False),
    "cancels-cancel": (changed("F", t41=None), "OrigClOrdID(41)", True),
    "cancels-confirmed": ("deaf-to-cancels", "was 'open'", False),
    "cancels-replace-price": (changed("G", t204=0), "no market would accept", True),
    "cancels-replace-size": ("deaf-to-replaces", "was '10', and the messages show 6", False),
    "cancels-replace-partly-filled": (changed("G", t38=8), "OrderQty(38) is '8'", False),
    "cancels-replace-twice": ("keeps-first-id", "already superseded", True),
    "cancels-after-replace": ("keeps-first-id", "already superseded", True),
    "cancels-fill-after-replace": ("deaf-to-fills", "was '0'", False),
    "cancels-time-in-force": (changed("G", t59=None), "TimeInForce(59) is missing", False),
    "cancels-too-late": ("cancel-reject-is-a-cancel", "was 'cancelled'", False),
    "rejects-order": ("drops-58", "the messages show INJECTED FAULT", False),
    "rejects-new-id": ("reuses-ids", "of a rejected order again", True),
    "rejects-unknown-series": ("deaf-to-business-rejects", "was 'open'", False),
    "rejects-increment": ("deaf-to-rejects", "was 'open'", False),
    "rejects-price-protection": ("deaf-to-rejects", "was 'open'", False),
    "rejects-replace": ("deaf-to-unsolicited-cancels", "was 'open'", False),
    "rejects-unsolicited-cancel": ("rejects-150=4", "rejected a valid message", True),
    "rejects-cancelled-by-venue": ("deaf-to-unsolicited-cancels", "was '8', and the messages show 0", False),
    "rejects-ioc-remainder": ("deaf-to-unsolicited-cancels", "was 'open'", False),
    "opening-queued-order": ("deaf-to-opening-fills", "was '0'", False),
    "opening-opening-fill": ("rejects-9730=6", "rejected a valid message", True),
    "opening-opening-only": (order(t59=0), "TimeInForce(59) is '0'", False),
    "opening-order-survives-halt": ("deaf-to-partial-fills", "was '10', and the messages show 9", False),
    "opening-cancel-in-halt": ("deaf-to-cancels", "was 'open'", False),
    "opening-ioc-in-halt": ("deaf-to-rejects", "was 'open'", False),
    "opening-quote": (changed("S", t135=0), "OfferSize(135) is '0'", False),
    "opening-sweep": (order(t204=4), "an Opening Sweep (59=2, 204=5)", True),
    "auctions-pim-start": (changed("s", t9373=None, t549=1), "no AuctionType", True),
    "auctions-facilitation-start": (changed("s", t54=1), "one side must buy", True),
    "auctions-solicitation-start": (changed("s", t59=None), "no market would accept", True),
    "auctions-pim-shared": ("last-price-is-the-average", "the messages show 1.018", False),
    "auctions-auto-match": (changed("s", t9044=None), "AutoMatchPrice(9044) is needed", True),
    "auctions-block-start": (order(t9373=None, t9202="B"), "AuctionType(9373) is missing", False),
    "auctions-customer-cross": (changed("s", t204=1), "no market would accept", True),
    "auctions-qcc": (changed("s", t38=999), "below the 1000", True),
    "auctions-pim-respond": (order(t9373=None), "no AuctionType", True),
    "auctions-facilitation-respond": (order(t9370=77), "AuctionID(9370) is '77'", False),
    "auctions-solicitation-respond": (order(t54=1), "must sell", True),
    "auctions-block-respond": (order(t9370=None), "AuctionID(9370) is missing", False),
    "auctions-response-remainder": ("deaf-to-unsolicited-cancels", "was 'open'", False),
    "complex-debit": (changed("AB", t654="1"), "no market would accept", True),
    "complex-credit": (changed("AB", t44="2.04"), "should be -2.04", False),
    "complex-ratio": ("deaf-to-second-legs", "was '0', and the messages show 10", False),
    "complex-leg-reports": ("rejects-167=MLEG", "rejected a valid message", True),
    "complex-partial-fill": ("open-size-is-orderqty", "was '10', and the messages show 6", False),
    "complex-cancel": (changed("F", t41="LEG1"), "OrigClOrdID(41) is 'LEG1'", False),
    "complex-replace": (changed("AC", t564=None), "LegPositionEffect(564) is needed", True),
    "complex-exposure": (changed("AB", t9202=None), "ExposureAuction(9202) is missing", False),
    "complex-pim": (changed("As", t9373=None), "AuctionType(9373)", True),
    "complex-facilitation": (changed("As", t38=49), "below the 50", True),
    "complex-solicitation": (changed("As", t59=None), "no market would accept", True),
    "complex-exposure-respond": (changed("AB", t9373="P"), "AuctionType(9373) is 'P'", False),
    "complex-pim-respond": (changed("AB", t44="2.02"), "should be -2.02", False),
    "complex-facilitation-respond": (changed("AB", t624=1), "no market would accept", True),
    "complex-solicitation-respond": (changed("AB", t9370=77), "AuctionID(9370) is '77'", False),
    "quoting-quote": (changed("S", t132="1.04", t133="1.00"), "bid 1.04, offer 1.00", True),
    "quoting-mass-quote": (changed("i", t295=3), "NoQuoteEntries(295) is 3", True),
    "quoting-update": (changed("S", t132="1.00"), "BidPx(132) is '1.00'", False),
    "quoting-pull-side": (changed("S", t135=10), "OfferSize(135) is '10'", False),
    "quoting-fill": ("deaf-to-partial-fills", "was '0', and the messages show -4", False),
    "quoting-cancel-series": (changed("Z", t202=None), "StrikePrice(202) is needed", True),
    "quoting-cancel-underlying": (changed("Z", t298=4), "QuoteCancelType(298) is '4'", False),
    "quoting-cancel-all": (changed("Z", t117=None), "QuoteID(117)", True),
    "quoting-rejected": ("deaf-to-rejects", "was 'open'", False),
    "quoting-purge": ("deaf-to-purges", "was 'open'", False),
    "quoting-reentry": (changed("S", t20001=None), "ReentryIndicator(20001) is missing", False),
    "quoting-after-disconnect": ("deaf-to-purges", "was 'open'", False),
    "kill-switch-engage": (changed("UDA", t1693=55), "PartyDetailRole(1693)", True),
    "kill-switch-orders-cancelled": ("deaf-to-unsolicited-cancels", "was 'open'", False),
    "kill-switch-blocked": ("deaf-to-rejects", "was 'open'", False),
    "kill-switch-resume": ("rejects-1324=R", "rejected a valid message", False),
    "drop-copy-copies": ("rejects-50=INET", "rejected a valid message", True),
    "drop-copy-order": ("deaf-to-acks", "was 'none'", False),
    "drop-copy-fills": ("adds-up-cumqty", "was '10', and the messages show 7", False),
    "drop-copy-contra": ("drops-9404", "was 'none'", False),
    "drop-copy-replace": ("deaf-to-replaces", "was '10', and the messages show 6", False),
    "drop-copy-cancel": ("deaf-to-cancels", "was 'open'", False),
    "drop-copy-missed-fill": ("always-resets", "lost fills", True),
    "drop-copy-duplicate": ("books-duplicates", "was '8'", False),
    "drop-copy-bust": ("deaf-to-busts", "was '10', and the messages show 6", False),
    "busts-report": ("rejects-20=1", "rejected a valid message", True),
    "busts-position": ("deaf-to-busts", "was '10', and the messages show 6", False),
    "busts-open-order": ("bust-ends-the-order", "was '0', and the messages show 6", False),
    "busts-correction": ("deaf-to-busts", "was '20', and the messages show 10", False),
    "busts-allocation": (changed("J", t80=5), "AllocShares(80) is '5'", False),
    "busts-quote-report": ("rejects-20=1", "rejected a valid message", True),
    "busts-quote-position": ("deaf-to-busts", "was '-5', and the messages show -3", False),
}
# These fail only once the time for a reaction has passed.
BY_TIME = {
    "session-test-request",
    "session-logout",
    "session-dropped-line",
    "session-gap",
    "session-garbled-fill",
}


def test_every_case_has_a_flaw():
    assert list(FLAWS) == list(CASES)
    assert len(CASES) >= 60


async def check(venue, api, name):
    flaw, words, is_observed = FLAWS[name]
    session = "ORD4" if name == "session-cancel-on-disconnect" else SESSIONS[CASES[name].roles[0]]
    client = Reference(venue, session, flaw, *[changed("A", t108=1)] * (name == "session-heartbeat"))
    report = await follow(
        api, client, session=session, cases=[name], reaction_s=0.2 if name in BY_TIME else 10
    )
    (case,) = report["cases"]
    assert (case["status"], report["passed"]) == ("failed", False), case
    assert words in case["reason"] and case["evidence"], case
    (seen,) = (await get(api, "/certification/report", session=session, case=name))["cases"]
    assert (seen["status"] == "failed") == is_observed, seen
    assert all(not market.floor.orders for market in venue.server.engine.exchange.markets.values())


@pytest.mark.parametrize("suite", dict.fromkeys(case.suite for case in CASES.values()))
async def test_a_client_with_one_flaw_fails_each_case(venue, suite):
    api = api_client(venue)
    for name in (name for name, case in CASES.items() if case.suite == suite):
        await check(venue, api, name)
        await api.post("/api/v1/reset")
