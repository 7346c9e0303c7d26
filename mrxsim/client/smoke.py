"""The smoke test: trade on a default venue and compare the drop copy."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from datetime import UTC, datetime
from itertools import islice
from ssl import SSLContext
from time import monotonic, sleep
from typing import Final, NamedTuple
from uuid import uuid4

from mrxsim.client.session import Closed, FixClient, Silent, Unreachable
from mrxsim.client.wire import ClientError, Garbled, Message

_SERIES_TAGS: Final = (55, 541, 201, 202)
_FILL_TAGS: Final = (17, 37, 11, *_SERIES_TAGS, 54, 31, 32, 14, 151, 6, 39, 9730)
_SERIES_PER_REQUEST: Final = 30
_ATTEMPTS: Final = 10
_RETRY_S: Final = 0.1
_NOT_DEFAULT: Final = "smoke needs the sessions and the house of the default venue, which `mrxsim init` shows"


class _Side(NamedTuple):
    code: str  # Side(54)
    meets: str  # MDEntryType(269)
    verb: str


_SIDES: Final = (_Side("1", "1", "bought"), _Side("2", "0", "sold"))


def run_smoke(
    host: str,
    port: int,
    say: Callable[[str], None],
    wait_s: float = 0,
    timeout_s: float = 5,
    tls: SSLContext | None = None,
) -> None:
    """Raises ClientError, whose text says what failed."""
    deadline = monotonic() + wait_s
    with ExitStack() as sessions:
        data, drop, orders = (
            sessions.enter_context(_log_on(host, port, comp_id, deadline, timeout_s, tls))
            for comp_id in ("SMKDAT", "SMKDRP", "SMKORD")
        )
        say(f"logged on to {host}:{port} as SMKDAT, SMKDRP and SMKORD")
        listed = _ask(data, "c", [(320, "smoke"), (321, 3)], "d")
        say(f"the venue lists {len(listed)} series")

        fills = []
        for side in _SIDES:
            for fill in _trade(orders, side, _prices(data, listed, side)):
                say(f"{side.verb} {_plain(fill[32])} {_name(fill)} at {_plain(fill[31])}")
                fills.append(fill)
        if not fills:
            raise ClientError(
                f"no series has a bid or an offer: {_NOT_DEFAULT}. "
                "On a manual clock, the house quotes again once the clock moves"
            )

        copies = _fills(drop.barrier(), {fill[11] for fill in fills})
        if _terms(copies) != _terms(fills):
            raise ClientError(f"the drop copy differs: SMKORD got {fills}, and SMKDRP got {copies}")
        say("the drop copy has the same fills")
        for client in (orders, drop, data):
            client.log_out()
    say("passed")


def _log_on(
    host: str, port: int, comp_id: str, deadline: float, timeout_s: float, tls: SSLContext | None
) -> FixClient:
    while True:
        try:
            with ExitStack() as on_failure:
                client = on_failure.enter_context(FixClient(host, port, comp_id, timeout_s, tls))
                client.log_on()
                on_failure.pop_all()
                return client
        except Unreachable as error:
            problem = f"no venue at {host}:{port} ({error}). Start one with `mrxsim serve`"
        except Closed:
            # A container's published port also does this while the venue behind it starts.
            problem = (
                f"{host}:{port} closed the connection at the Logon of {comp_id}; a venue's log says why. "
                f"Either another smoke test is running, or this is not the default venue"
                + ("" if tls else ", or it needs --tls")
            )
        except (Garbled, Silent) as error:
            raise ClientError(f"{host}:{port} does not answer as a venue's FIX port: {error}") from error
        if monotonic() >= deadline:
            raise ClientError(problem)
        sleep(_RETRY_S)


def _ask(client: FixClient, kind: str, fields: list[tuple[int, object]], answer_type: str) -> list[Message]:
    messages = client.request(kind, fields)
    for message in messages:
        if message.type in ("3", "j", "Y"):
            raise ClientError(f"35={kind} from {client.comp_id} got {message.get(58)!r}: {_NOT_DEFAULT}")
    return [message for message in messages if message.type == answer_type]


def _prices(data: FixClient, listed: list[Message], side: _Side) -> Iterator[tuple[Message, str]]:
    """Series and their best prices. To spare users' orders, those where the house seems alone come first."""
    others = []
    # People start from the top of the list, so this starts from the bottom.
    remaining = reversed(listed)
    while chunk := list(islice(remaining, _SERIES_PER_REQUEST)):
        fields: list[tuple[int, object]] = [(262, "smoke"), (263, 0), (264, 3), (267, 1), (269, side.meets)]
        fields += [(146, len(chunk)), *((tag, series[tag]) for series in chunk for tag in _SERIES_TAGS)]
        for book in _ask(data, "V", fields, "W"):
            levels = book.entries(269)
            sizes = [level[271] for level in levels]
            # The house shows two prices, with twice the size at the second.
            if len(sizes) == 2 and all(map(str.isdecimal, sizes)) and 2 * int(sizes[0]) <= int(sizes[1]):
                yield book, levels[0][270]
            elif levels:
                others.append((book, levels[0][270]))
    yield from others


def _trade(orders: FixClient, side: _Side, prices: Iterator[tuple[Message, str]]) -> list[Message]:
    """One contract, IOC so that nothing rests. Another client may get there first, so it tries a few."""
    reports = None
    for series, price in islice(prices, _ATTEMPTS):
        client_id = f"SMK{uuid4().hex[:24]}"
        now = datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]
        fields: list[tuple[int, object]] = [(11, client_id), *((tag, series[tag]) for tag in _SERIES_TAGS)]
        fields += [(54, side.code), (38, 1), (40, 2), (44, price), (59, 3), (77, "O"), (204, 1), (60, now)]
        reports = _ask(orders, "D", fields, "8")
        if fills := _fills(reports, {client_id}):
            return fills
    if reports is not None:
        raise ClientError(f"no order at a displayed price was filled; the last one got {reports}")
    return []


def _fills(reports: list[Message], client_ids: set[str]) -> list[Message]:
    return [report for report in reports if report.get(150) in ("1", "2") and report.get(11) in client_ids]


def _terms(fills: list[Message]) -> list[list[str]]:
    return [[fill[tag] for tag in _FILL_TAGS] for fill in fills]


def _name(report: Message) -> str:
    return _plain(f"{report[55]} {report[541]} {report[202]} {'call' if report[201] == '1' else 'put'}")


def _plain(text: str) -> str:
    return text if text.isprintable() else repr(text)
