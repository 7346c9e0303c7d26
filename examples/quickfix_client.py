"""A QuickFIX initiator for the default venue, with every validation on.

    mrxsim dictionary > MRX.xml
    python examples/quickfix_client.py MRX.xml

It trades, replaces, cancels, recovers a fill that it missed, and compares the drop copy.
"""

import argparse
import contextlib
import queue
import sys
import tempfile
import time
import uuid
from decimal import Decimal
from pathlib import Path

import quickfix as fix

SETTINGS = """\
[DEFAULT]
ConnectionType=initiator
BeginString=FIX.4.2
TargetCompID=MCRY
SocketConnectHost={host}
SocketConnectPort={port}
SocketNodelay=Y
StartTime=00:00:00
EndTime=00:00:00
HeartBtInt=30
ReconnectInterval=1
UseDataDictionary=Y
DataDictionary={dictionary}
ValidateLengthAndChecksum=Y
ValidateFieldsOutOfOrder=Y
ValidateFieldsHaveValues=Y
ValidateUserDefinedFields=Y
AllowUnknownMsgFields=N
CheckCompID=Y
CheckLatency=Y
"""
SERIES_TAGS = (55, 541, 201, 202)
BUY, SELL = 1, 2
TIMEOUT_S = 10


class Failure(Exception):
    pass


class Client(fix.Application):
    """Several sessions, named by SenderCompID. QuickFIX calls the camel-case methods on its own thread."""

    def __init__(self, host, port, dictionary, comp_ids):
        super().__init__()
        self._ids = {name: fix.SessionID("FIX.4.2", name, "MCRY") for name in comp_ids}
        self._inboxes = {name: queue.Queue() for name in comp_ids}
        self._online = set()
        self._has_logged_on = set()
        self._rejects = []
        text = SETTINGS.format(host=host, port=port, dictionary=Path(dictionary).resolve())
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "client.cfg")
            path.write_text(text + "".join(f"[SESSION]\nSenderCompID={name}\n" for name in comp_ids))
            self._settings = fix.SessionSettings(str(path))
        self._store = fix.MemoryStoreFactory()
        self._initiator = fix.SocketInitiator(self, self._store, self._settings)

    def start(self):
        self._initiator.start()
        wait_for(lambda: self._online == set(self._ids), "not logged on; is the venue up? Its log says more")

    def stop(self):
        self._initiator.stop()

    def log_out(self, *names):
        for name in names:
            fix.Session.lookupSession(self._ids[name]).logout()
        wait_for(lambda: self._online.isdisjoint(names), f"{names} did not log out")

    def log_on(self, *names):
        for name in names:
            fix.Session.lookupSession(self._ids[name]).logon()
        wait_for(lambda: self._online.issuperset(names), f"{names} did not log on")

    def send(self, name, msg_type, fields):
        message = fix.Message()
        message.getHeader().setField(35, msg_type)
        fix.Session.sendToTarget(fill_in(message, fields), self._ids[name])

    def receive(self, name):
        """The next application message, as a dict by tag. A tag that repeats gives a list."""
        deadline = time.monotonic() + TIMEOUT_S
        message = None
        while message is None and not self._rejects and time.monotonic() < deadline:
            with contextlib.suppress(queue.Empty):
                message = self._inboxes[name].get(timeout=0.1)
        # Checked last, because what has just come may follow a message that QuickFIX rejected.
        if self._rejects:
            raise Failure(f"Reject: {self._rejects[0]}")
        if message is None:
            raise Failure(f"{name} got no message")
        return message

    def drain(self, name):
        """The barrier: the Heartbeat for a TestRequest comes after all that earlier messages caused."""
        test_id = new_id()
        self.send(name, "1", {112: test_id})
        messages = []
        while (message := self.receive(name)).get(112) != test_id:
            messages.append(message)
        return messages

    def request(self, name, msg_type, fields):
        self.send(name, msg_type, fields)
        return self.drain(name)

    def rejects(self):
        """Every session-level Reject so far, in either direction."""
        return list(self._rejects)

    def onCreate(self, session_id):
        pass

    def onLogon(self, session_id):
        self._online.add(name_of(session_id))
        self._has_logged_on.add(name_of(session_id))

    def onLogout(self, session_id):
        self._online.discard(name_of(session_id))

    def toAdmin(self, message, session_id):
        fields = to_dict(message)
        # This client keeps no sequence numbers between runs, so its first Logon resets them.
        # A later one must not, or what it missed would be lost.
        if fields[35] == "A" and name_of(session_id) not in self._has_logged_on:
            message.setField(141, "Y")
        elif fields[35] == "3":
            self._rejects.append(fields)

    def fromAdmin(self, message, session_id):
        fields = to_dict(message)
        if fields[35] == "3":
            self._rejects.append(fields)
        elif fields[35] == "0" and 112 in fields:
            self._inboxes[name_of(session_id)].put(fields)

    def toApp(self, message, session_id):
        pass

    def fromApp(self, message, session_id):
        self._inboxes[name_of(session_id)].put(to_dict(message))


def name_of(session_id):
    return session_id.getSenderCompID().getValue()


def fill_in(target, fields):
    """A list of dicts is a repeating group."""
    for tag, value in fields.items():
        if not isinstance(value, list):
            target.setField(tag, str(value))
            continue
        for entry in value:
            order = fix.IntArray(len(entry) + 1)
            for position, member in enumerate([*entry, 0]):
                order[position] = member
            target.addGroup(fill_in(fix.Group(tag, next(iter(entry)), order), entry))
    return target


def to_dict(message):
    values = {}
    for field in message.toString().split("\x01")[:-1]:
        tag, _, value = field.partition("=")
        values.setdefault(int(tag), []).append(value)
    return {tag: found[0] if len(found) == 1 else found for tag, found in values.items()}


def wait_for(condition, problem):
    deadline = time.monotonic() + TIMEOUT_S
    while not condition():
        if time.monotonic() > deadline:
            raise Failure(problem)
        time.sleep(0.01)


def new_id():
    """MRX ignores a ClOrdID that it has seen that day."""
    return uuid.uuid4().hex[:20]


def now():
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())


def order(series, side, size, price):
    """A firm's day limit order, to open."""
    return {11: new_id(), **series, 54: side, 38: size, 40: 2, 44: price, 77: "O", 204: 1, 60: now()}


def cancel(client_id):
    return {11: new_id(), 41: client_id, 60: now()}


def last(messages, tag, value):
    if not messages or messages[-1].get(tag) != value:
        raise Failure(f"expected {tag}={value}, and got {messages}")
    return messages[-1]


def fills(reports):
    return [(report[17], report[32], report[31]) for report in reports if report.get(150) in ("1", "2")]


def trade(client):
    listed = client.request("DAT1", "c", {320: new_id(), 321: 3, 55: "XYZ", 201: 1, 202: 100})
    series = {tag: last(listed, 323, "4")[tag] for tag in SERIES_TAGS}
    top = {262: new_id(), 263: 0, 264: 1, 267: [{269: 0}, {269: 1}], 146: [series]}
    bid, ask = map(Decimal, last(client.request("DAT1", "V", top), 268, "2")[270])
    print(f"XYZ {series[541]} 100 call is {bid} bid, {ask} offered")

    bought = client.request("ORD1", "D", order(series, BUY, 5, ask))
    print(f"bought 5 at {last(bought, 39, '2')[6]}")

    first, second = order(series, BUY, 10, bid), order(series, BUY, 8, bid)
    last(client.request("ORD1", "D", first), 150, "0")
    replaced = last(client.request("ORD1", "G", {**second, 41: first[11]}), 150, "5")
    print(f"replaced a bid for 10 with one for {replaced[151]}")
    last(client.request("ORD1", "F", cancel(second[11])), 150, "4")
    print("cancelled it")
    print("cancelling it again:", last(client.request("ORD1", "F", cancel(second[11])), 35, "9")[58])
    off_tick = order(series, BUY, 1, bid + Decimal("0.001"))
    print(f"a bid at {off_tick[44]}:", last(client.request("ORD1", "D", off_tick), 150, "8")[58])

    # ORD1 betters the bid and leaves. ORD2 sells to it. QuickFIX sees the gap and asks for a resend.
    price = bid + Decimal("0.05")
    last(client.request("ORD1", "D", order(series, BUY, 3, price)), 150, "0")
    client.log_out("ORD1")
    last(client.request("ORD2", "D", order(series, SELL, 3, price)), 39, "2")
    client.log_on("ORD1")
    missed = last([client.receive("ORD1")], 43, "Y")
    print(f"recovered by resend: bought {missed[32]} at {missed[31]}")

    own, copies = fills([*bought, missed]), fills(client.drain("DRP1"))
    if copies != own:
        raise Failure(f"the drop copy has {copies}, and ORD1 has {own}")
    print(f"the drop copy has the same {len(own)} fills")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("dictionary", help="a file with the output of `mrxsim dictionary`")
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--fix-port", type=int, default=9878)
    arguments = parser.parse_args()
    sessions = ["ORD1", "ORD2", "DRP1", "DAT1"]
    try:
        client = Client(arguments.host, arguments.fix_port, arguments.dictionary, sessions)
    except fix.ConfigError as error:
        sys.exit(str(error))
    try:
        client.start()
        trade(client)
    except Failure as error:
        sys.exit(str(error))
    finally:
        client.stop()
    if client.rejects():
        sys.exit(f"Reject: {client.rejects()[0]}")
    print("no Reject in either direction")


if __name__ == "__main__":
    main()
