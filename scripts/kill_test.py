"""Kill a loaded venue again and again, and audit it from its clients' side.

    python scripts/kill_test.py [--rounds 200] [--seed 0]

The seed decides the mix of requests and the pauses. Which instruction a kill lands on is up to the system.
"""

import argparse
import asyncio
import json
import shutil
import subprocess
import sys
import time
from collections import Counter
from decimal import Decimal
from pathlib import Path
from random import Random
from statistics import median
from tempfile import mkdtemp
from urllib.request import ProxyHandler, build_opener

from kill_clients import STRIKES, AuditError, Member, Tape, require
from serving import HOST, PATIENCE_S, ROOT

TRADERS, CAREFUL, MAKER = ("ORD1", "ORD2", "ORD3"), "CARE", "MAKER"
VENUE = f"""
market = {{ start = "open" }}
settings = {{ atr_amount = "1.00" }}
firms = [{{ id = "AAAA" }}, {{ id = "MMMM", badges = [{{ id = "PM1" }}] }}]
sessions = [
    {"".join(f'{{ comp_id = "{name}", firm = "AAAA", role = "order" }}, ' for name in TRADERS)}
    {{ comp_id = "{CAREFUL}", firm = "AAAA", role = "order", cancel_on_disconnect = true }},
    {{ comp_id = "{MAKER}", firm = "MMMM", role = "quote", cancel_on_disconnect = false }},
]
[[underlyings]]
symbol = "XYZ"
expiries = [2098-12-19]
strikes = [{", ".join(STRIKES)}]
primary_market_maker = "PM1"
"""
# The venue as it is shipped, but with limits so low that kills fall among checkpoints and stored ids.
SERVE = """
import runpy
from mrxsim import limits
limits.CHECKPOINT_WORK, limits.CHECKPOINT_WORK_PER_ORDER, limits.CLIENT_IDS_HELD = 3000, 1, 500
limits.WAL_COPY_BYTES, limits.WAL_BYTES, limits.UNINDEXED_BYTES = 1 << 19, 1 << 21, 1 << 15
runpy.run_module("mrxsim", run_name="__main__")
"""


class Process:
    def __init__(self, folder: Path) -> None:
        self.started = time.monotonic()
        self._log = folder / "venue.log"
        flags = ["--data-dir", str(folder / "data"), "--config", str(folder / "venue.toml"), "--host", HOST]
        command = [sys.executable, "-c", SERVE, "serve", *flags, "--fix-port", "0", "--http-port", "0"]
        with self._log.open("wb") as output:
            self._process = subprocess.Popen(command, cwd=ROOT, stdout=output, stderr=output)

    def ports(self) -> tuple[int, int]:
        while self._process.poll() is None and time.monotonic() < self.started + PATIENCE_S:
            for line in self._log.read_text(encoding="utf-8").split("\n")[:-1]:
                if line.startswith("{") and (event := json.loads(line))["event"] == "ready":
                    return event["fix_port"], event["http_port"]
            time.sleep(0.01)
        raise AuditError(f"the venue did not start:\n{self._log.read_text(encoding='utf-8')}")

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def check_log(self) -> None:
        for line in self._log.read_text(encoding="utf-8").splitlines():
            trouble = any(mark in line for mark in ("Traceback", '"error"', "do not give the stored reports"))
            require(not trouble, f"the venue logged {line}")


def check_books(members: list[Member], http_port: int) -> None:
    implied: Counter[tuple[str, str, Decimal]] = Counter()
    for member in members:
        for interest in member.open.values():
            implied[interest.strike, interest.side, interest.price] += interest.leaves
    shown: Counter[tuple[str, str, Decimal]] = Counter()
    for strike in STRIKES:
        url = f"http://{HOST}:{http_port}/api/v1/series/XYZ981219C{int(strike) * 1000:08d}"
        with build_opener(ProxyHandler({})).open(url, timeout=PATIENCE_S) as answer:
            series = json.load(answer)
        for side, name in (("1", "bids"), ("2", "asks")):
            for level in series[name]:
                shown[strike, side, Decimal(level["price"])] += level["size"]
    require(+implied == shown, f"the books lack {implied - shown}, and have an extra {shown - implied}")


async def audit(members: list[Member], tape: Tape, ports: tuple[int, int], from_the_start: bool) -> None:
    async with asyncio.timeout(PATIENCE_S):
        await asyncio.gather(*(member.log_on(ports[0], from_the_start) for member in members))
        for _ in range(2):  # the second brings the fills that other members' resent orders caused
            await asyncio.gather(*(member.catch_up() for member in members))
    for member in members:
        member.check_answered()
    tape.check()
    check_books(members, ports[1])


async def run(rounds: int, seed: int, folder: Path) -> None:
    (folder / "venue.toml").write_text(VENUE, encoding="utf-8")
    random, tape = Random(seed), Tape()
    members = [
        Member(name, Random(f"{seed}/{name}"), tape, quotes=name == MAKER, careful=name == CAREFUL)
        for name in (*TRADERS, CAREFUL, MAKER)
    ]
    starts: list[float] = []
    early_kills = 0
    for number in range(rounds + 1):
        if starts and random.random() < 0.15:
            # Recovery is the last part of a start.
            venue = Process(folder)
            time.sleep(median(starts) * random.uniform(0.7, 1.0))
            venue.kill()
            venue.check_log()
            early_kills += 1
        venue = Process(folder)
        try:
            ports = venue.ports()
            starts.append(time.monotonic() - venue.started)
            await audit(members, tape, ports, from_the_start=number == rounds)
            if number < rounds:
                flows = [asyncio.create_task(member.trade()) for member in members]
                await asyncio.sleep(random.uniform(0.01, 0.25))
                venue.kill()
                await asyncio.gather(*flows)
        except AuditError as error:
            raise AuditError(f"after {number} kills: {error}") from None
        finally:
            venue.kill()
            for member in members:
                member.close()
        venue.check_log()
        if number % 20 == 0 and 0 < number < rounds:
            print(f"{number} kills", flush=True)
    command = [sys.executable, "-m", "mrxsim", "replay", str(folder / "data")]
    replay = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    require(replay.returncode == 0, f"the replay disagrees:\n{replay.stdout}{replay.stderr}")
    totals = sum((member.counts for member in members), Counter())
    print(f"Passed: {rounds} kills under load, and {early_kills} more during a start.")
    print(f"{tape.trades} trades; " + "; ".join(f"{count} {name}" for name, count in sorted(totals.items())))
    print(f"Replay: {replay.stdout.strip()}")
    print(
        f"From launch to ready: {starts[0]:.2f} s with no store; "
        f"median {median(starts[1:]):.2f} s and longest {max(starts[1:]):.2f} s after a kill. "
        f"The store has {sum(path.stat().st_size for path in (folder / 'data').iterdir()) / 1e6:.0f} MB."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--rounds", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    folder = Path(mkdtemp(prefix="mrxsim-kill-"))
    try:
        asyncio.run(run(options.rounds, options.seed, folder))
    except AuditError as error:
        sys.exit(f"Failed: {error}\nThe store and the last log are in {folder}")
    shutil.rmtree(folder)


if __name__ == "__main__":
    main()
