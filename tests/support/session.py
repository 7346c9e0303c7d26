"""A session's state machine with no socket, and messages built without the venue's codec."""

from datetime import UTC, datetime, timedelta

from mrxsim.fix.framing import Framer, Garbled
from mrxsim.fix.message import parse
from mrxsim.fix.outbox import SENT, Outbox
from mrxsim.fix.resend import resend
from mrxsim.fix.session import Session, SessionOptions
from tests.support.wire import Received

_START = datetime(2027, 1, 4, 15, tzinfo=UTC)
_MS = 1_000_000


def framed(body, begin="FIX.4.2", length=None):
    """`body` starts at tag 35. In text, "|" stands for SOH."""
    if isinstance(body, str):
        body = body.replace("|", "\x01").encode("latin-1")
    data = f"8={begin}\x019={len(body) if length is None else length}\x01".encode() + body
    return data + b"10=%03d\x01" % (sum(data) % 256)


def cut(pieces):
    """What one framer makes of these reads."""
    framer, items = Framer(), []
    for piece in pieces:
        framer.feed(piece)
        items += iter(framer.next, None)
    return items


def outline(items):
    """Each message as its bytes, and each skip as its reason."""
    return [item.text if isinstance(item, Garbled) else item.raw for item in items]


def stamp(ms):
    return (_START + timedelta(milliseconds=ms)).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


class Initiator:
    """The other end of a session. Each action returns what the session sent because of it."""

    def __init__(self, **options):
        self.session = Session(SessionOptions("ORD1", "MCRY", **options), 1, Outbox())
        self.next_out = 1
        self.delivered = []  # the ClOrdID of each message that reached the application
        self._set_time(0)

    def encode(self, msg_type, body="", number=None, header=None, begin="FIX.4.2"):
        """A stated `number` uses none up. In `header`, None leaves a tag out."""
        if number is None:
            number, self.next_out = self.next_out, self.next_out + 1
        fields = {35: msg_type, 34: number, 49: "ORD1", 52: stamp(self.ms), 56: "MCRY"} | (header or {})
        return framed("".join(f"{t}={v}|" for t, v in fields.items() if v is not None) + body, begin)

    def log_on(self, body="98=0|108=30|", **parts):
        self.session.log_on(parse(self.encode("A", body, **parts)))
        return self.output()

    def send(self, msg_type, body="", **parts):
        session = self.session
        message = parse(self.encode(msg_type, body, **parts))
        if session.accept(message) or session.receive(message):
            self.delivered.append(message.fields.get(11))
        while session.state == "active" and (early := session.next_early()):
            if session.receive(early, waited=True):
                self.delivered.append(early.fields.get(11))
        return self.output()

    def send_again(self, msg_type, body, number):
        return self.send(msg_type, body, number=number, header={43: "Y", 122: stamp(0)})

    def wait(self, ms):
        """Tick at each deadline on the way."""
        end = self.ms + ms
        while (due := self.ms + (self.session.deadline - self.session.outbox.now) // _MS) <= end:
            self._set_time(due)
            self.session.tick()
        self._set_time(end)
        return self.output()

    def output(self):
        session = self.session
        pieces = list(session.output)
        for position, wanted in reversed(session.resends):
            log = session.entries()[wanted.since_entry : wanted.until_entry]
            stored = [
                entry[4] for entry in log if entry[0] == SENT and wanted.begin <= entry[1] <= wanted.end
            ]
            pieces[position:position] = resend(stored, lambda: stamp(self.ms))
        session.output, session.resends = [], []
        return [Received(message.raw) for message in cut(pieces)]

    def _set_time(self, ms):
        self.ms = ms
        self.session.outbox.set_time(int(_START.timestamp()) * 1_000 * _MS + ms * _MS)


def picks(messages, *tags):
    """These tags of each message, as "35=0|112=T". A tag that is absent is left out."""
    return ["|".join(f"{tag}={m[tag]}" for tag in tags if m[tag] is not None) for m in messages]
