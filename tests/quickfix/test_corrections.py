from multiprocessing import get_context

from tests.quickfix.engine import Engine
from tests.quickfix.test_dialect import BUY, SELL, order, pick, quote
from tests.support.process import run_mrxsim, venue_process
from tests.support.venues import VENUE_FILE
from tests.support.wire import SERIES, utc_now


def test_quickfix_takes_a_correction_an_allocation_and_a_bust(dictionary):
    with venue_process("--config", VENUE_FILE) as venue, Engine(ctx=get_context("spawn")) as engine:
        client = engine.Client("127.0.0.1", venue.fix_port, dictionary, ["ORD1", "QPM1", "DRP1"])
        client.start()

        def ctl(*words):
            result = run_mrxsim("ctl", *words, "--http-port", venue.http_port)
            assert result.returncode == 0, result.stderr

        quote(client, "QPM1", "10@1.00", "10@1.10")
        client.request("ORD1", "D", order(BUY, "10@1.10", {11: "B"}))
        client.drain("QPM1"), client.drain("DRP1")

        ctl("adjust", 1, "1.075")
        reports = client.drain("ORD1")
        assert pick(reports, 20, 19, 31) == [("1", "T1B", "1.10"), ("0", "T1B", "1.075")]

        splits = [{80: 4, 76: 111, 1: "ONE", 58: "T", 77: "C", 204: 0, 439: 12, 440: "S"}, {80: 6, 76: 222}]
        request = {70: "AL", 71: 0, 11: "B", 53: 10, 54: BUY, **SERIES, 60: utc_now()}
        request |= {124: [{17: reports[1][17]}], 78: splits}
        assert pick(client.request("ORD1", "J", request | {54: SELL}), 35, 87, 88) == [("P", "1", "5")]
        answer, *allocated = client.request("ORD1", "J", request)
        assert (answer[35], answer[87]) == ("P", "0")
        assert pick(allocated, 20, 32, 76) == [("1", "10", "AAAA"), ("0", "4", "111"), ("0", "6", "222")]

        ctl("bust", 1)
        busts = client.drain("ORD1")
        assert pick(busts, 20, 19) == [("1", fill[17]) for fill in allocated[1:]]
        assert pick(client.drain("DRP1"), 17, 19, 20) == pick(reports + allocated + busts, 17, 19, 20)
        assert pick(client.drain("QPM1"), 20, 19) == [("1", "T1S"), ("0", "T1S"), ("1", "T1S-1.1")]
        assert client.rejects() == []
