"""Time the opening of one underlying's series on a real server, with quote and data sessions listening.

The house quotes every series and a market order waits in each, so each opens with a trade. The time runs from
the move of the clock until the answer to it, which comes once every report has been stored and sent.
"""

import argparse
import sys
import time
from collections import Counter
from contextlib import ExitStack

from serving import HOST, PATIENCE_S, serving

from mrxsim.cli.api import Api
from mrxsim.client.session import FixClient
from mrxsim.client.wire import ClientError

FIRST_STRIKE = 1000
ORDERS_AT_ONCE = 200
OPENING_MS = 1100  # long enough for a Forced Opening
VENUE = """
clock = {{ mode = "manual", start = 2027-06-14T09:30:00 }}
market = {{ start = "pre-open" }}
house = {{ enabled = true, refill_ms = 10000 }}
firms = [{{ id = "AAAA" }}, {{ id = "MMCA", badges = [{{ id = "CM1" }}] }}]
sessions = [
    {{ comp_id = "ORD1", firm = "AAAA", role = "order" }},
    {{ comp_id = "QCM1", firm = "MMCA", role = "quote" }},
    {{ comp_id = "DAT1", firm = "AAAA", role = "data" }},
]

[[underlyings]]
symbol = "XYZ"
increments = "penny"
expiries = [2027-12-17]
strikes = {strikes}
competitive_market_makers = ["CM1"]
"""


def enter_orders(firm: FixClient, strikes: list[int]) -> None:
    usual = [(55, "XYZ"), (541, "20271217"), (54, 1), (38, 1), (40, 1), (77, "O"), (204, 0)]
    for number, (strike, call) in enumerate((strike, call) for strike in strikes for call in (0, 1)):
        firm.send("D", [(11, number), (201, call), (202, strike), (60, "20270614-13:30:00"), *usual])
        if number % ORDERS_AT_ONCE == 0:
            firm.barrier()
    firm.barrier()


def measure(series: int) -> tuple[float, int]:
    """The seconds that it took, and the messages sent. Exits if a session missed any."""
    strikes = list(range(FIRST_STRIKE, FIRST_STRIKE + series // 2))
    with serving(VENUE.format(strikes=strikes)) as server, ExitStack() as stack:
        api = Api(HOST, server.http_port, "")
        firm, maker, data = clients = [
            stack.enter_context(FixClient(HOST, server.fix_port, name, PATIENCE_S))
            for name in ("ORD1", "QCM1", "DAT1")
        ]
        for client in clients:
            client.log_on()
        enter_orders(firm, strikes)
        kinds = [(267, 3), (269, 0), (269, 1), (269, 2)]
        data.request("V", [(262, "M"), (263, 1), (264, 1), (265, 1), *kinds, (146, 1), (55, "XYZ")])
        api.send("PUT", "/api/v1/underlyings/XYZ/state", {"state": "open"})

        started = time.perf_counter()
        api.send("POST", "/api/v1/clock/advance", {"ms": OPENING_MS})
        seconds = time.perf_counter() - started

        messages = 0
        for client, tag, value in ((firm, 9730, "6"), (maker, 326, "17"), (data, 326, "17")):
            found = Counter(message.get(tag) for message in client.barrier())
            messages += found.total()
            if found[value] != series:
                sys.exit(f"{client.comp_id} got {found[value]} messages with {tag}={value}, not {series}")
        return seconds, messages


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("series", type=int, nargs="*", default=[1250, 2500, 5000], help="even, 2 to 50000")
    sizes = parser.parse_args().series
    if any(series % 2 or not 2 <= series <= 50_000 for series in sizes):
        parser.error("each number of series must be even, and from 2 to 50000")
    for series in sizes:
        try:
            seconds, messages = measure(series)
        except ClientError as error:
            sys.exit(f"{series} series: {error}")
        each = f"{seconds / series * 1e6:.0f} us each"
        print(f"{series} series opened in {seconds:.3f} s ({each}), {messages} messages, no session dropped")


if __name__ == "__main__":
    main()
