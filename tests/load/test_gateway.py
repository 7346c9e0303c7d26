"""The generator against a mock. Times are checked only from below, where a slow machine cannot break them."""

import os
import re
import signal
import socket
import time
from itertools import count, pairwise

import pytest

from mrxsim.client.load import run as run_module
from mrxsim.client.load.plan import Sender, make_plan
from mrxsim.client.load.report import Thresholds, make_report, was_limit
from mrxsim.client.load.run import Run, Schedule
from mrxsim.client.load.session import LoadSession
from mrxsim.client.load.summary import generator_verdict
from mrxsim.client.wire import ClientError, encode
from mrxsim.exchange.times import MILLISECOND
from tests.load.gateway import SERIES, accept, gateway
from tests.support.process import ROOT

TWENTY_ORDERS = ("--rate", 400, "--duration", 0.05, "--mix", "orders=1")


def nth_order(replies):
    """Answers the orders whose places, from 1, are keys. It accepts everything else."""
    places = count(1)
    return lambda message: replies.get(next(places), accept)(message)


def test_a_stall_shows_in_every_request_that_was_due_during_it(load):
    held = []

    def stall_until_the_last_order(message):
        if message.type != "D":
            return accept(message)
        held.extend(accept(message))
        return held if len(held) == 50 else []

    with gateway(stall_until_the_last_order) as mock:
        result = load(*mock.options, "--rate", 100, "--duration", 0.5, "--mix", "orders=1")
    report = result.report
    assert (result.exit_code, report["sent"], report["answered"]) == (0, 50, 50)
    # Order n of 0 to 49 was due at 10n ms, and none was answered before 490 ms.
    assert report["latency_ms"]["max"] >= 490 and report["latency_ms"]["p50"] >= 240
    worst = [row["latency_ms"]["max"] for row in report["timeline"][:5]]
    assert all(found >= least for found, least in zip(worst, (490, 390, 290, 190, 90), strict=True))
    assert [row["answered"] for row in report["timeline"][:4]] == [0, 0, 0, 0]
    assert [int(message[34]) for message in mock.received] == list(range(1, len(mock.received) + 1))


def test_a_generator_that_stalls_says_so_and_skips_nothing(monkeypatch):
    pauses, real_time = [0.3], run_module.sending_time

    def slow_at_first():
        time.sleep(pauses.pop() if pauses else 0)
        return real_time()

    monkeypatch.setattr(run_module, "sending_time", slow_at_first)
    plan = make_plan(comp_ids=["ME"], series=[SERIES], price="2", mix="orders=1")
    with gateway() as mock:
        run = Run(plan, Schedule(rate=100, duration_s=0.2), "127.0.0.1", mock.port)
        run.run()
    report = make_report(run, Thresholds())
    # The last order was due at 190 ms, and none left before 300 ms.
    assert report["answered"] == 20 and report["distribution"][0]["latency_ms"] >= 110
    assert report["generator"]["was_limit"] and "GENERATOR WAS THE LIMIT" in generator_verdict(report)


@pytest.mark.parametrize(
    ("lag_ms", "latency_ms", "blamed"), [(5, 6, False), (6, 59, True), (90, 9000, False), (6, None, True)]
)
def test_the_generator_is_blamed_only_for_a_lag_that_matters(lag_ms, latency_ms, blamed):
    assert was_limit(lag_ms, latency_ms) == blamed


def test_an_order_with_only_a_pending_report_is_listed_as_unanswered(load):
    def pending(message):
        return [("8", [(11, message[11]), (150, "A"), (39, "A")])]

    with gateway(nth_order({3: pending, 7: lambda message: []})) as mock:
        result = load(*mock.options, *TWENTY_ORDERS, "--timeout", 1.5)
    lost = [mock.received[3][11], mock.received[7][11]]
    assert [entry["id"] for entry in result.report["unanswered_requests"]] == lost
    assert result.exit_code == 1 and "FAILED: 2 of 20 requests got no answer" in result.stdout
    assert lost[0] in result.stdout and lost[0] in result.page
    assert "sent 20, waiting 2, rejected 0" in result.stderr


def test_rejects_go_by_reason_and_a_gateways_text_stays_text(load):
    def rejected(message):
        return [("8", [(11, message[11]), (150, "8"), (39, "8"), (103, 3), (58, "<script>\x1b[2J")])]

    replies = {
        1: rejected,
        2: rejected,
        3: lambda message: [("j", [(45, message[34]), (380, 0), (58, "SLOW DOWN")])],
        4: lambda message: [("j", [(379, message[11]), (380, 0), (58, "SLOW DOWN")])],
        5: lambda message: [("3", [(45, message[34])])],
    }
    with gateway(nth_order(replies)) as mock:
        result = load(*mock.options, *TWENTY_ORDERS, "--max-rejects", 5)
    assert result.exit_code == 0
    assert result.report["rejects"] == {
        "Order reject 103=3: <script>\x1b[2J": 2,
        "Business reject 380=0: SLOW DOWN": 2,
        "Session reject": 1,
    }
    assert "\x1b" not in result.stdout and "&lt;script&gt;" in result.page
    assert result.page.count("<svg") >= 2 and not re.search(r"<script|src=|href=|url\(", result.page)


@pytest.mark.parametrize(
    ("threshold", "failure"),
    [
        (("--max-p50-ms", 0), "above --max-p50-ms 0"),
        (("--max-p99-ms", 0), "above --max-p99-ms 0"),
        (("--min-rate", 401), "below --min-rate 401"),
        (("--max-rejects", 0), "1 rejected is above --max-rejects 0"),
    ],
)
def test_each_threshold_sets_the_exit_code(load, threshold, failure):
    with gateway(nth_order({1: lambda message: [("3", [(45, message[34])])]})) as mock:
        result = load(*mock.options, *TWENTY_ORDERS, *threshold)
    (found,) = result.report["failures"]
    assert (result.exit_code, result.report["passed"]) == (1, False) and failure in found


@pytest.mark.parametrize(
    ("replies", "failure"),
    [
        (None, "the connection of ME was closed"),
        ([("5", [(58, "go away")])], "ME was logged out: 'go away'"),
        ([("2", [(7, 1), (16, 0)])], "ME was asked for a resend, which the generator cannot give"),
    ],
)
def test_a_lost_session_ends_the_run_with_a_report(load, replies, failure):
    with gateway(nth_order({1: lambda message: replies})) as mock:
        result = load(*mock.options, "--rate", 100, "--duration", 30)
    assert (result.exit_code, result.report["failures"][0]) == (1, failure)
    assert result.report["unanswered"] == result.report["sent"] < 3000


def test_ctrl_c_still_withdraws_the_orders_and_reports(load):
    def interrupt(message):
        os.kill(os.getpid(), signal.SIGINT)
        return accept(message)

    with gateway(nth_order({3: interrupt})) as mock:
        result = load(*mock.options, "--rate", 100, "--duration", 30, "--mix", "orders=1")
    assert (result.exit_code, result.report["failures"]) == (1, ["interrupted"])
    orders = [message[11] for message in mock.received if message.type == "D"]
    assert [message[41] for message in mock.received if message.type == "F"] == orders
    assert mock.received[-1].type == "5"


def test_requests_without_an_answer_are_bounded(load, monkeypatch):
    monkeypatch.setattr(run_module, "MOST_WAITING", 10)
    with gateway(lambda message: []) as mock:
        result = load(*mock.options, "--rate", 500, "--duration", 30, "--timeout", 1)
    assert result.report["failures"][0] == "stopped with over 10 requests waiting for an answer"
    assert result.report["latency_ms"]["p99"] is None


def test_a_seed_repeats_the_requests_under_new_ids(load):
    def requests(seed):
        with gateway() as mock:
            load(*mock.options, "--rate", 2000, "--duration", 0.05, "--seed", seed)
        terms = [[message.get(tag) for tag in (35, 54, 38, 44)] for message in mock.received]
        return terms, {message[11] for message in mock.received if 11 in message}

    (first, first_ids), (again, new_ids), (other, _) = requests(1), requests(1), requests(2)
    assert first == again != other and not first_ids & new_ids


def test_a_test_request_is_answered_and_a_refused_cancels_order_is_withdrawn(load):
    def answer(message):
        if message.type != "F":
            return accept(message)
        return [("1", [(112, "there?")]), ("9", [(11, message[11]), (102, 2)])]

    with gateway(answer) as mock:
        load(*mock.options, *TWENTY_ORDERS[:4], "--mix", "orders=1,cancels=1")
    assert "there?" in [message.get(112) for message in mock.received]
    requests = [message for message in mock.received if message.type in "DF"]
    assert {message[41] for message in requests[20:]} == {m[11] for m in requests if m.type == "D"}


def test_answers_may_come_a_byte_at_a_time():
    class Listener(list):
        def answered(self, session, request, refusal, message):
            self.append((request, refusal))

    session, listener = LoadSession(Sender("ME"), "GATE"), Listener()
    session.request(("quotes", 5), b"S", b"")
    for byte in encode("b", "GATE", "ME", 1, [(117, f"{session.prefix.decode()}1"), (297, 5), (300, 9)]):
        session.feed(bytes([byte]), listener)
    assert listener == [(("quotes", 5), "Quote reject 300=9")]
    with pytest.raises(ClientError, match="which is not FIX"):
        LoadSession(Sender("ME"), "GATE").feed(b"HTTP/1.1 400 Bad Request", listener)


def test_no_venue_or_a_silent_one_is_exit_1_with_a_plain_message(load):
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        number = port.getsockname()[1]
        absent = load("--fix-port", number)
        port.listen(20)
        silent = load("--fix-port", number, "--sessions", 1, "--timeout", 0.1)
    assert (absent.exit_code, silent.exit_code) == (1, 1)
    assert absent.stderr.startswith(f"mrxsim: no venue at 127.0.0.1:{number} (Connection refused)")
    assert silent.stderr.endswith("took over 0.1 s to answer a Logon\n")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--sessions 11", "the built-in venue has 10 for load"),
        ("--mix order=1", "give any of orders, cancels"),
        ("--mix orders=0", "a weight above 0"),
        ("--mix orders=1,cancels=2", "an order for each cancel"),
        ("--comp-id A --mix quotes=1", "--quote-comp-id"),
        ("--quote-comp-id Q", "give --price"),
        ("--comp-id A9..A1", "is not a range"),
        ("--comp-id A08..A11 --comp-id A10", "A10 is named 2 times"),
        ("--comp-id é", "is not a CompID"),
        ("--series XYZ271317C00100000", "is not a series id"),
        ("--price 1,05", "not a decimal number"),
        ("--price 0", "from 0.10"),
        ("--max-p99-ms inf", "expected a number"),
        ("--config none.toml", "none.toml: cannot read it"),
        ("--json no/r.json", "no/r.json: cannot write it"),
        ("--html r.json", "r.json is named twice"),
    ],
)
def test_wrong_usage_is_named_before_anything_is_sent(load, options, message):
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        result = load("--fix-port", port.getsockname()[1], *options.split())
    assert result.exit_code == 2 and message in result.stderr


@pytest.mark.parametrize("kind", ["j", "3"])
def test_a_refused_probe_is_not_taken_for_an_empty_book(load, kind):
    with gateway(lambda message: [(kind, [(45, message[34]), (58, "SLOW DOWN")])]) as mock:
        result = load(*mock.options[:-2], *TWENTY_ORDERS)  # without --price
    assert result.exit_code == 1 and f"the price of {SERIES} was refused: 'SLOW DOWN'" in result.stderr
    assert [message.type for message in mock.received] == ["A", "D"]


@pytest.mark.parametrize("role", ["order", "quote"])
@pytest.mark.parametrize(
    ("setting", "allowed_ms"), [("", 15_000), ("silence_ms = 600", 600), ("silence_ms = 99999", 15_000)]
)
def test_an_idle_session_is_never_silent_for_its_whole_period(tmp_path, role, setting, allowed_ms):
    text = (ROOT / "tests/venue.toml").read_text()
    (tmp_path / "v.toml").write_text(text.replace(f'role = "{role}"', f'role = "{role}"\n{setting}'))
    session = LoadSession(getattr(make_plan(tmp_path / "v.toml"), f"{role}_sessions")[0], "MCRY")
    session.logged_on = True
    sent_at = []
    for now in range(0, 20 * session.tick_ns, session.tick_ns):
        session.output.clear()
        session.keep_alive(now)
        if now == 0:  # the worst moment: just after a look
            session.request(("orders", 0), b"D", b"")
        if session.output:
            sent_at.append(now // MILLISECOND)
    gaps = [later - earlier for earlier, later in pairwise(sent_at)]
    assert gaps and allowed_ms / 3 <= min(gaps) <= max(gaps) <= allowed_ms * 2 / 3


def test_ctrl_c_ends_the_wait_for_the_last_answers():
    plan = make_plan(comp_ids=["ME"], series=[SERIES], price="2", mix="orders=1")
    with gateway(lambda message: []) as mock:
        run = Run(plan, Schedule(rate=1, duration_s=1, timeout_s=20), "127.0.0.1", mock.port)
        run.run(lambda tally, elapsed_s: setattr(run, "interrupted", True))  # first called during that wait
    assert make_report(run, Thresholds())["failures"] == ["interrupted", "1 of 1 requests got no answer"]
    assert [message.type for message in mock.received] == ["A", "D", "F", "5"]
