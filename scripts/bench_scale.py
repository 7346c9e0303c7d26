"""The venue's CPU time for each message, and its memory, as the run, the listings, the book and the
sessions grow. Each part starts a real server with the default settings, on loopback. Linux only."""

import argparse
import resource
import socket
import sys
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count, cycle, repeat
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event

from bench_clients import SENT_AT, Client, Request, cancel, drive, mix, order, series
from serving import Server, serving

from mrxsim.build import description

RUN = 64_000
SYMBOLS = ("AAA", "BBB", "CCC", "DDD")
VENUE = """
firms = [{{ id = "LOAD", badges = [{{ id = "MM" }}] }}]
sessions = [
    {{ comp_id = "LD", count = 500, firm = "LOAD", role = "order" }},
    {{ comp_id = "QUOTE", firm = "LOAD", role = "quote" }},
    {{ comp_id = "DATA", firm = "LOAD", role = "data" }},
    {drop}
]
"""
UNDERLYING = """
[[underlyings]]
symbol = "{symbol}"
increments = "penny"
expiries = [2099-12-18]
strikes = {strikes}
competitive_market_makers = ["MM"]
"""


def venue(symbols: Iterable[str] = SYMBOLS, strikes: int = 1, drop: bool = False) -> str:
    text = VENUE.format(drop='{ comp_id = "DROP", firm = "LOAD", role = "drop" },' if drop else "")
    listed = list(range(100, 100 + strikes))
    return text + "".join(UNDERLYING.format(symbol=symbol, strikes=listed) for symbol in symbols)


def log_on(server: Server, sessions: int = 4) -> list[Client]:
    return [Client(server, f"LD{number + 1:04}") for number in range(sessions)]


def measure(
    title: str, server: Server, work: dict[Client, Iterable[Request]], units: int, *listeners: Client
) -> None:
    before = server.cpu_s()
    seconds = drive(work, listeners)
    each_us = (server.cpu_s() - before) / units * 1e6
    print(f"{title:52} {each_us:7.1f} us {units / seconds:9,.0f} a second {server.memory_mb():5.0f} MB")


def usual(title: str, server: Server, clients: list[Client], *listeners: Client, total: int = RUN) -> None:
    share = total // len(clients) // 8 * 8
    before = sum(client.reports for client in clients)
    places = (series(SYMBOLS[n % 4], 100 + n // 4) for n in count())
    work = {client: mix(repeat(where), share) for client, where in zip(clients, places, strict=False)}
    measure(title, server, work, share * len(clients), *listeners)
    # Each eight get six acknowledgements, six fills and two cancels.
    if sum(client.reports for client in clients) - before != share * len(clients) // 8 * 14:
        sys.exit("the reports are not those of the flow")


def spread(title: str, ms: list[float]) -> None:
    ms = sorted(ms)
    figures = f"median {ms[len(ms) // 2]:.2f}, p99 {ms[len(ms) * 99 // 100]:.2f}, most {ms[-1]:.2f} ms"
    print(f"{title:52} {figures}")


def probe(clients: list[Client], over: Event) -> list[float]:
    """Round trips of an order and its cancel, from each client in turn, a thousand a second at most."""
    times = []
    for number, client in zip(count(), cycle(clients), strict=False):
        name = f"P{time.time_ns()}"
        times += map(client.round_trip_ms, (order(name, series("DDD"), 1, 1, 100), cancel(name)))
        if over.wait(0.002) or number == 50_000:
            break
    return times


def long_run() -> None:
    with TemporaryDirectory() as folder:
        with serving(venue(), folder) as server:
            print(f"{'start':52} {server.start_s:.1f} s, {server.memory_mb():.0f} MB")
            clients = log_on(server)
            for number in range(1, 31):
                if number in (1, 10, 30):
                    usual(f"the {RUN:,} messages up to {number * RUN:,}", server, clients)
                else:
                    places = map(repeat, map(series, SYMBOLS))
                    drive({c: mix(where, RUN // 4) for c, where in zip(clients, places, strict=True)})
            drive({clients[0]: mix(repeat(series("AAA")), RUN * 2)})
            resend(server, clients[0], clients[1])
        size = sum(path.stat().st_size for path in Path(folder, "data").iterdir())
        with serving(venue(), folder) as server:
            print(f"{f'restart after a kill, with a store of {size >> 20:,} MB':52} {server.start_s:.1f} s")


def resend(server: Server, client: Client, other: Client) -> None:
    wanted, over, started = 2 * client.reports, Event(), time.perf_counter()
    with ThreadPoolExecutor(1) as pool:
        probing = pool.submit(probe, [other], over)
        try:
            client.send(("2", "7=1|16=0|"))
            while client.reports < wanted:
                client.read()
        finally:
            over.set()
    seconds = time.perf_counter() - started
    print(f"{f'resend of {wanted // 2:,} reports':52} {seconds:.1f} s, {server.memory_mb():.0f} MB")
    spread("  another session's round trips meanwhile", probing.result())


def listeners() -> None:
    with serving(venue(drop=True)) as server:
        drop, data = Client(server, "DROP"), Client(server, "DATA")
        classes = "".join(f"55={symbol}|" for symbol in SYMBOLS)
        drive({data: [("V", f"262=M|263=1|264=1|265=1|267=3|269=0|269=1|269=2|146=4|{classes}")]})
        usual("with a drop and a data session listening", server, log_on(server), drop, data)
        drive({drop: [], data: []})
        if drop.reports != RUN // 8 * 14 or data.messages < RUN // 8:
            sys.exit(f"the drop session got {drop.reports} reports, and the data session {data.messages}")


def mass_quotes() -> None:
    def mass_quote(number: int) -> Request:
        prices = f"132=1.0{number % 5}|134=10|133=1.1{number % 5}|135=10|"
        entries = "".join(f"299={n}|{series('AAA', 100 + n)}{prices}" for n in range(100))
        return "i", f"117=Q{number}|296=1|302=S|311=AAA|295=100|{entries}"

    with serving(venue(strikes=100)) as server:
        work = {Client(server, "QUOTE"): map(mass_quote, range(2000))}
        measure("two-sided quotes, 100 in each MassQuote", server, work, 200_000)


def auctions() -> None:
    def facilitation(n: int) -> Request:
        sides = f"552=2|11=A{n}|54=1|77=O|204=0|11=C{n}|54=2|77=O|204=1|"
        return "s", f"548={n}|9373=F|38=50|40=2|44=1.00|{SENT_AT}{series('AAA', 100 + n % 1000)}{sides}"

    with serving(venue(strikes=1000)) as server:
        (client,), maker, total, before = log_on(server, 1), Client(server, "QUOTE"), 20_000, server.cpu_s()
        drive({client: map(facilitation, range(total))}, [maker])
        while client.reports < 4 * total:
            client.read()
        each_us = (server.cpu_s() - before) / total * 1e6
        print(f"{'Facilitations, start to end':52} {each_us:7.1f} us {server.memory_mb():24.0f} MB")


def many_series() -> None:
    symbols = [f"S{first}{second}" for first in "ABCDEFGHIJ" for second in "ABCDEFGHIJ"]
    with serving(venue([*SYMBOLS, *symbols[4:]], strikes=500)) as server:
        print(f"{'start with 100,000 series':52} {server.start_s:.1f} s, {server.memory_mb():.0f} MB")
        clients = log_on(server)
        work = {
            client: mix(cycle(series(symbol, 100 + n) for n in range(500)), RUN // 4)
            for client, symbol in zip(clients, SYMBOLS, strict=True)
        }
        measure("  orders over 2,000 of them", server, work, RUN)


def deep_book() -> None:
    with serving(venue()) as server:
        clients = log_on(server)
        first, where = clients[0], series("AAA")
        wide = (
            order(f"W{n}", series(SYMBOLS[n % 4]), 1, 1 + n % 50, 1 + n // 4 % 150) for n in range(90_000)
        )
        deep = (order(f"L{n}", where, 1, 1 + n % 50, 190, capacity=int(n % 10 > 0)) for n in range(10_000))
        drive({first: sorted(wide, key=lambda request: request[1].split("|")[1])})
        measure("entering 10,000 at one price, above 90,000 others", server, {first: deep}, 10_000)
        usual("  orders with those 100,000 resting", server, clients)
        cancels = (cancel(f"L{n * 7919 % 10_000}") for n in range(5000))
        measure("  cancelling half of the 10,000, in scattered order", server, {first: cancels}, 5000)
        before = first.reports
        sales = (order(f"S{n}", where, 2, 3, 190) for n in range(10_000))
        measure("  sales of 3 contracts against the rest", server, {clients[1]: sales}, 10_000, first)
        drive({first: []})
        print(f"{'    resting orders filled by each':52} {(first.reports - before) / 10_000:.1f}")


def many_sessions() -> None:
    with serving(venue(strikes=125)) as server, ThreadPoolExecutor(3) as pool:
        flooder, stalled, *others = clients = log_on(server, 500)
        usual("500 sessions, all sending", server, clients)
        # It asks for more than the sockets hold, and reads none of it.
        stalled.socket.sendall(b"".join(stalled.chunks(mix(repeat(series("BBB")), 48_000))))
        flood = b"".join(flooder.chunks(mix(repeat(series("AAA")), 6 * RUN)))
        wanted, over, started = flooder.reports + 6 * RUN // 8 * 14, Event(), time.perf_counter()
        probing = pool.submit(probe, others, over)
        pool.submit(flooder.socket.sendall, flood)
        try:
            while flooder.reports < wanted:
                flooder.read()
        finally:
            over.set()
            with suppress(OSError):
                flooder.socket.shutdown(socket.SHUT_RDWR)
        rate = 6 * RUN / (time.perf_counter() - started)
        print(f"{'  one floods, one does not read':52} {rate:20,.0f} a second {server.memory_mb():5.0f} MB")
        spread("  the others' round trips meanwhile", probing.result())


PARTS = {
    part.__name__.replace("_", "-"): part
    for part in (long_run, listeners, mass_quotes, auctions, many_series, deep_book, many_sessions)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; all by default")
    names = parser.parse_args().parts or list(PARTS)
    if unknown := [name for name in names if name not in PARTS]:
        parser.error(f"there is no part named {unknown[0]}")
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most_files, 4096), most_files))
    sys.setswitchinterval(0.0002)  # or a probe's times would be those of waiting for this process
    print(f"The {description()} build")
    for name in names:
        PARTS[name]()


if __name__ == "__main__":
    main()
