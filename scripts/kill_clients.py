"""The clients of kill_test.py. They use none of the venue's code, and know only what they were sent."""

import asyncio
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from random import Random

from serving import HOST

STRIKES = ("95", "100")
_SESSION_TYPES = frozenset("01245A")
_MOST_UNANSWERED = 150
_MOST_OPEN = 60

Fields = dict[str, str]


class AuditError(Exception):
    pass


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise AuditError(complaint)


def _now() -> str:
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def _parse(raw: bytes) -> Fields:
    return dict(field.split("=", 1) for field in raw.decode("latin-1").split("\x01")[:-1])


def _content(raw: bytes) -> list[bytes]:
    """All but the fields that FIX changes in a resend."""
    return [f for f in raw.split(b"\x01") if not f.startswith((b"9=", b"10=", b"43=", b"52=", b"122="))]


@dataclass
class Interest:
    name: str
    strike: str
    side: str
    price: Decimal
    leaves: int
    filled: int = 0


class Tape:
    """Every member's reports together."""

    def __init__(self) -> None:
        self.trades = 0
        self._exec_ids: set[str] = set()
        self._unmatched: dict[str, tuple[str, ...]] = {}
        self._last_trade = 0

    def read(self, report: Fields) -> None:
        exec_id = report["17"]
        require(exec_id not in self._exec_ids, f"an ExecID is used twice: {report}")
        self._exec_ids.add(exec_id)
        if report["150"] in "12":
            trade, terms = exec_id[1:-1], (report["202"], report["31"], report["32"])
            self._last_trade = max(self._last_trade, int(trade))
            if trade in self._unmatched:
                require(self._unmatched.pop(trade) == terms, f"the sides of trade {trade} differ")
                self.trades += 1
            else:
                self._unmatched[trade] = terms

    def check(self) -> None:
        require(not self._unmatched, f"trades with one side: {list(self._unmatched)}")
        require(self.trades == self._last_trade, f"{self.trades} trades of {self._last_trade} were reported")


class Member:
    def __init__(self, comp_id: str, random: Random, tape: Tape, quotes: bool, careful: bool) -> None:
        """A careful member has cancel on disconnect."""
        self.open: dict[str, Interest] = {}  # by OrderID, or by a quote's strike and side
        self.counts: Counter[str] = Counter()
        self._comp_id, self._random, self._tape = comp_id, random, tape
        self._quotes, self._careful = quotes, careful
        self._sent: list[tuple[str, str, str]] = []  # MsgType, body and SendingTime, from number 1
        self._seen: dict[int, bytes] = {}  # empty for one that came only as a gap fill
        self._read_to = self._compared_from = 0
        self._to_compare: set[int] = set()
        self._unanswered: dict[str, Fields] = {}
        self._writer: asyncio.StreamWriter | None = None

    # The session

    async def log_on(self, port: int, from_the_start: bool) -> None:
        """Asks again for all that came since the logon before, or else since the start."""
        self._reader, self._writer = await asyncio.open_connection(HOST, port)
        begin = 1 if from_the_start else max(1, self._compared_from)
        self._to_compare = {n for n in range(begin, self._read_to + 1) if self._seen[n]}
        self._send("A", {"98": "0", "108": "0"})
        logon = await self._receive()
        require(logon["35"] == "A", f"{self._comp_id} was refused: {logon}")
        self._compared_from = int(logon["34"])
        self._send("2", {"7": str(begin), "16": "0"})
        # Any ResendRequest of the venue's comes before this, and would gap fill a TestRequest sent sooner.
        while "43" not in await self._receive():
            pass

    async def catch_up(self) -> None:
        marker = str(len(self._sent))
        self._send("1", {"112": marker})
        while (await self._receive()).get("112") != marker:
            pass

    def check_answered(self) -> None:
        require(not self._unanswered, f"{self._comp_id} has no answer to {list(self._unanswered)}")
        require(not self._to_compare, f"{self._comp_id} was not resent {sorted(self._to_compare)}")
        require(self._read_to == len(self._seen), f"{self._comp_id} never got {self._read_to + 1}")

    def close(self) -> None:
        if self._writer is not None:
            self._writer.transport.abort()

    def _send(self, kind: str, fields: Fields) -> None:
        body = "".join(f"{tag}={value}\x01" for tag, value in fields.items())
        self._sent.append((kind, body, _now()))
        self._write(kind, len(self._sent), body, self._sent[-1][2])

    def _write(self, kind: str, number: int, body: str, time: str) -> None:
        text = f"35={kind}\x0134={number}\x0149={self._comp_id}\x0152={time}\x0156=MCRY\x01{body}"
        raw = f"8=FIX.4.2\x019={len(text)}\x01{text}".encode()
        assert self._writer is not None
        if not self._writer.is_closing():
            self._writer.write(b"%s10=%03d\x01" % (raw, sum(raw) % 256))

    def _resend(self, begin: int) -> None:
        for number, (kind, body, time) in enumerate(self._sent[begin - 1 :], begin):
            if kind in _SESSION_TYPES:
                kind, body = "4", f"123=Y\x0136={number + 1}\x01"
            else:
                self.counts["requests that a kill lost, sent again"] += 1
            self._write(kind, number, f"43=Y\x01122={time}\x01{body}", _now())

    async def _receive(self) -> Fields:
        raw = await self._reader.readuntil(b"\x0110=") + await self._reader.readexactly(4)
        fields = _parse(raw)
        kind, number = fields["35"], int(fields["34"])
        require(kind not in ("3", "5", "j"), f"{self._comp_id} was sent {fields}")
        if kind == "4":
            for skipped in range(number, int(fields["36"])):
                first = self._seen.setdefault(skipped, b"")
                require(not first or _parse(first)["35"] in _SESSION_TYPES, f"{first!r} was gap filled")
                self._to_compare.discard(skipped)
        elif number in self._seen:
            first = self._seen[number]
            times = _parse(first).get("122") or _parse(first).get("52"), fields.get("122")
            require(_content(first) == _content(raw) and times[0] == times[1], f"{first!r} is now {raw!r}")
            self._to_compare.discard(number)
            self.counts["resent reports compared"] += 1
        else:
            self._seen[number] = raw
            self.counts["reports first seen in a resend"] += "43" in fields
            if kind == "2":
                self._resend(int(fields["7"]))
        while self._read_to + 1 in self._seen:
            self._read_to += 1
            if self._seen[self._read_to]:
                self._read(_parse(self._seen[self._read_to]))
        return fields

    # What the reports imply

    def _answered(self, name: str, message: Fields) -> Fields:
        require(name in self._unanswered, f"{self._comp_id} has a second answer: {message}")
        return self._unanswered.pop(name)

    def _read(self, message: Fields) -> None:
        kind = message["35"]
        if kind == "A":
            require(not (self._careful and self.open), f"cancel on disconnect left {self.open}")
        elif kind == "9":
            self._answered(message["11"], message)
            require(
                message["37"] not in self.open or message["41"] != self.open[message["37"]].name,
                f"refused: {message}",
            )
        elif kind == "b":
            require(message["297"] == "0", f"a quote was refused or purged: {message}")
            quote = self._answered(message["117"], message)
            for side, price, size in (("1", "132", "134"), ("2", "133", "135")):
                terms = (quote["202"], side, Decimal(quote[price]), int(quote[size]))
                self.open[quote["202"] + side] = Interest(quote["117"], *terms)
        elif kind == "8":
            self._tape.read(message)
            self._read_report(message)

    def _read_report(self, report: Fields) -> None:
        kind, key = report["150"], report["202"] + report["54"] if self._quotes else report["37"]
        require((key in self.open) == (kind != "0"), f"a report of the wrong order: {report}")
        if kind in "05":
            request = self._answered(report["11"], report)
            filled = self.open[key].filled if kind == "5" else 0
            terms = (request["202"], request["54"], Decimal(request["44"]), int(request["38"]) - filled)
            self.open[key] = Interest(request["11"], *terms, filled)
        interest = self.open[key]
        if kind in "12":
            interest.filled += int(report["32"])
            interest.leaves -= int(report["32"])
        elif kind == "4":
            interest.leaves = 0
            if report["11"] != interest.name:
                self._answered(report["11"], report)
            else:
                require(self._careful, f"a cancel that nobody asked for: {report}")
        figures = (int(report["14"]), int(report["151"]))
        require(figures == (interest.filled, interest.leaves), f"{report} does not follow from {interest}")
        if not interest.leaves:
            del self.open[key]

    # The load

    async def trade(self) -> None:
        """Until the venue dies."""
        with suppress(asyncio.IncompleteReadError, ConnectionError):
            while True:
                for _ in range(self._random.randint(1, 30)):
                    self._request()
                await asyncio.sleep(0)
                await self._receive()
                while len(self._unanswered) > _MOST_UNANSWERED:
                    await self._receive()

    def _request(self) -> None:
        random, name = self._random, f"N{len(self._sent)}"
        series = {"55": "XYZ", "541": "20981219", "201": "1", "202": random.choice(STRIKES)}
        side, size = random.choice("12"), random.randint(1, 40)
        price = f"1.0{random.randint(0, 5) + (3 if side == '2' else 0)}"
        order = {"11": name, **series, "54": side, "38": str(size), "40": "2", "44": price, "77": "O"}
        order |= {"204": "0" if self._comp_id.endswith("1") else "1", "60": _now()}
        if self._quotes:
            bid = random.randint(1, 5)
            sides = {"132": f"1.0{bid}", "134": str(size), "133": f"1.0{bid + 2}", "135": str(size)}
            kind, fields = "S", {"117": name, **series, **sides}
        elif random.randrange(_MOST_OPEN) >= len(self.open):
            kind, fields = "D", order
        elif (old := random.choice(list(self.open.values()))) and random.random() < 0.7:
            kind, fields = "F", {"11": name, "41": old.name, "60": _now()}
        else:
            same = {"41": old.name, "202": old.strike, "54": old.side}
            kind, fields = "G", order | same | {"38": str(old.filled + old.leaves + size)}
        self._unanswered[name] = fields
        self._send(kind, fields)
        self.counts["requests"] += 1
        # An old order again under PossResend, which must get no answer.
        old_kind, body, _ = random.choice(self._sent)
        if old_kind == "D" and random.random() < 0.1:
            self._send("D", {"97": "Y"} | _parse(body.encode()))
            self.counts["repeated orders"] += 1
