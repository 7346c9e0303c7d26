"""Measure how late simultaneous auctions end, on a real server and the real clock.

One session starts a PIM in each series of a class, as fast as it can, and a market maker responds to each.
An auction is late by the TransactTime of its last fill, less that of its acknowledgement and the timer.
Its report is late by the same, taken when the client has read that fill. That is an upper bound: it
includes the time that this Python client takes to parse all that came before.
"""

import argparse
import calendar
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import median

from serving import HOST, PATIENCE_S, serving

from mrxsim.client.session import FixClient
from mrxsim.client.wire import ClientError

FIRST_STRIKE = 1000
SERIES = [(55, "XYZ"), (541, "20991218"), (201, 1)]
SENT_AT = (60, "20270104-15:00:00")
VENUE = """
settings = {{ auction_ms = {timer_ms} }}
firms = [{{ id = "AAAA" }}, {{ id = "MMCA", badges = [{{ id = "CM1" }}] }}]
sessions = [
    {{ comp_id = "ORD1", firm = "AAAA", role = "order", timestamps = "nanoseconds" }},
    {{ comp_id = "QCM1", firm = "MMCA", role = "quote" }},
]

[[underlyings]]
symbol = "XYZ"
increments = "penny"
expiries = [2099-12-18]
strikes = {strikes}
competitive_market_makers = ["CM1"]
"""


def start(firm: FixClient, strikes: list[int]) -> None:
    for strike in strikes:
        terms = [(548, strike), (9373, "P"), *SERIES, (202, strike), (38, 50), (40, 2), (44, "1.10"), SENT_AT]
        agency = [(11, f"A{strike}"), (54, 1), (77, "O"), (204, 0)]
        firm.send("s", [*terms, (552, 2), *agency, (11, f"C{strike}"), (54, 2), (77, "O"), (204, 1)])


def respond(maker: FixClient, auctions: int) -> int:
    """Returns how many responses came in time."""
    usual = [*SERIES, (54, 2), (38, 10), (40, 2), (44, "1.09"), (77, "O"), (204, 5), (9373, "P"), SENT_AT]
    answers: list[str] = []
    while len(answers) < auctions:
        message = maker.receive()
        if message.type == "6":
            maker.send("D", [(11, message[9370]), (9370, message[9370]), (202, message[202]), *usual])
        elif message.get(150) in ("0", "8"):
            answers.append(message[150])
    return answers.count("0")


def nanoseconds(transact_time: str) -> int:
    seconds, _, fraction = transact_time.partition(".")
    return calendar.timegm(time.strptime(seconds, "%Y%m%d-%H:%M:%S")) * 10**9 + int(fraction)


def spread(late: list[int]) -> str:
    ms = sorted(value / 1e6 for value in late)
    return (
        f"least {ms[0]:.2f}, median {median(ms):.2f}, p99 {ms[len(ms) * 99 // 100]:.2f}, most {ms[-1]:.2f} ms"
    )


def measure(auctions: int, timer_ms: int) -> None:
    strikes = list(range(FIRST_STRIKE, FIRST_STRIKE + auctions))
    acknowledged: dict[str, str] = {}
    filled: dict[str, tuple[str, int]] = {}
    with (
        serving(VENUE.format(strikes=strikes, timer_ms=timer_ms)) as server,
        FixClient(HOST, server.fix_port, "ORD1", PATIENCE_S) as firm,
        FixClient(HOST, server.fix_port, "QCM1", PATIENCE_S) as maker,
        ThreadPoolExecutor(1) as pool,
    ):
        firm.log_on()
        maker.log_on()
        responding = pool.submit(respond, maker, auctions)
        start(firm, strikes)
        while len(filled) < auctions:
            report = firm.receive()
            if report.get(150) in ("", "8"):
                raise ClientError(f"a cross was refused: {report!r}")
            if report[54] == "1" and report[150] == "0":
                acknowledged[report[11]] = report[60]
            elif report[54] == "1" and report[150] == "2":
                filled[report[11]] = (report[60], time.time_ns())
        in_time = responding.result()
    starts = {name: nanoseconds(text) for name, text in acknowledged.items()}
    ends = {name: nanoseconds(text) for name, (text, _) in filled.items()}
    due = {name: started + timer_ms * 10**6 for name, started in starts.items()}
    running = most = 0
    for _, change in sorted([(at, 1) for at in starts.values()] + [(at, -1) for at in ends.values()]):
        running += change
        most = max(most, running)
    print(f"{auctions} PIMs of {timer_ms} ms, {most} running at once, {in_time} responses in time")
    print(f"  ended late by: {spread([ends[name] - due[name] for name in due])}")
    print(f"  read late by:  {spread([filled[name][1] - due[name] for name in due])}")
    if any(ends[name] < due[name] for name in due):
        sys.exit("an auction ended early")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("auctions", type=int, nargs="?", default=1000, help="1 to 10000")
    parser.add_argument(
        "--timer-ms", type=int, default=1000, help="100 to 1000; the longest overlaps the most"
    )
    given = parser.parse_args()
    if not (1 <= given.auctions <= 10_000 and 100 <= given.timer_ms <= 1000):
        parser.error("give 1 to 10000 auctions, and a timer of 100 to 1000 ms")
    try:
        measure(given.auctions, given.timer_ms)
    except ClientError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
