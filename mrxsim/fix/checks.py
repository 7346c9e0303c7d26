"""What FIX 4.2 requires of a header and of each session message."""

from collections.abc import Callable
from typing import Final

from mrxsim import limits
from mrxsim.fix.message import (
    BEGIN_STRING,
    COMP_ID_PROBLEM,
    SENDING_TIME_PROBLEM,
    TAG_MISSING,
    WRONG_FORMAT,
    WRONG_VALUE,
    Fault,
    Message,
    repeated_tag,
    whole_number,
)
from mrxsim.fix.timestamps import parse_timestamp, timestamp

NAMES: Final = {
    7: "BeginSeqNo(7)",
    16: "EndSeqNo(16)",
    36: "NewSeqNo(36)",
    43: "PossDupFlag(43)",
    45: "RefSeqNum(45)",
    49: "SenderCompID(49)",
    52: "SendingTime(52)",
    56: "TargetCompID(56)",
    97: "PossResend(97)",
    98: "EncryptMethod(98)",
    108: "HeartBtInt(108)",
    112: "TestReqID(112)",
    122: "OrigSendingTime(122)",
    123: "GapFillFlag(123)",
    141: "ResetSeqNumFlag(141)",
}
_REQUIRED: Final = {"1": (112,), "2": (7, 16), "3": (45,), "4": (36,), "A": (98, 108)}
_Parser = Callable[[str], int | None]
_FORMATS: Final[dict[str, dict[int, _Parser]]] = {
    "2": {7: whole_number, 16: whole_number},
    "3": {45: whole_number},
    "4": {36: whole_number},
}
_ONCE: Final = frozenset(NAMES) | {58}


def identity_problem(message: Message) -> str:
    """Why a message cannot be taken as part of any session, if it cannot."""
    if message.fields[8] != BEGIN_STRING:
        return f"BeginString(8) is {message.fields[8][:20]!r}; expected {BEGIN_STRING}"
    if whole_number(message.fields.get(34, "")) is None:
        return "MsgSeqNum(34) is missing or is not a number"
    return ""


def logon_number_problem(logon: Message, expected: int, allow_reset: bool) -> str:
    number = int(logon.fields[34])
    if logon.fields.get(141) != "Y":
        return too_low_text(number, expected, allow_reset) if number < expected else ""
    if not allow_reset:
        return f"ResetSeqNumFlag(141) is not allowed on this session. Leave it out, and go on from {expected}"
    return "" if number == 1 else f"ResetSeqNumFlag(141) needs MsgSeqNum(34) 1, not {number}"


def too_low_text(number: int, expected: int, allow_reset: bool) -> str:
    advice = ", or log on with 34=1 and 141=Y" if allow_reset else ""
    return f"MsgSeqNum too low, expecting {expected} but received {number}. Go on from {expected}{advice}"


def fatal_fault(message: Message, sender: str, target: str, now: int, skew_ns: int) -> Fault | None:
    """A fault that gets a Reject and then a Logout."""
    fields = message.fields
    for tag, expected in ((49, sender), (56, target)):
        if fields.get(tag) and fields[tag] != expected and tag not in message.shape.repeated:
            return Fault(COMP_ID_PROBLEM, tag, f"{NAMES[tag]} is {fields[tag][:20]!r}; expected {expected}")
    sent = parse_timestamp(fields.get(52, ""))
    if sent is None:
        return None
    if skew_ns and abs(sent - now) > skew_ns:
        text = (
            f"SendingTime(52) is {abs(sent - now) / 1e9:.0f} s {'ahead of' if sent > now else 'behind'} "
            f"our {timestamp(now)} UTC; the limit is {skew_ns // 1_000_000_000} s"
        )
        return Fault(SENDING_TIME_PROBLEM, 52, text)
    if fields.get(43) == "Y" and (parse_timestamp(fields.get(122, "")) or 0) > sent:
        return Fault(SENDING_TIME_PROBLEM, 122, "OrigSendingTime(122) is later than SendingTime(52)")
    return None


def header_fault(message: Message) -> Fault | None:
    if message.fault is not None:
        return message.fault
    fields = message.fields
    # Engines differ on whether a gap fill carries 122, so it is not asked of one.
    duplicate = fields.get(43) == "Y" and message.type != "4"
    return (
        _missing(message, (49, 52, 56, 122) if duplicate else (49, 52, 56))
        or _malformed(message, {52: parse_timestamp, 122: parse_timestamp})
        or _not_a_flag(message, (43, 97))
    )


def session_message_fault(message: Message) -> Fault | None:
    repeated = message.shape.repeated & _ONCE
    if repeated:
        return repeated_tag(min(repeated))
    fault = (
        _missing(message, _REQUIRED.get(message.type, ()))
        or _malformed(message, _FORMATS.get(message.type, {}))
        or _not_a_flag(message, (123, 141))
    )
    if fault is not None or message.type != "A":
        return fault
    if message.fields[98] != "0":
        return Fault(WRONG_VALUE, 98, "EncryptMethod(98) must be 0")
    interval = whole_number(message.fields[108])
    if interval is None or interval > limits.HEARTBEAT_MAX_S:
        return Fault(WRONG_VALUE, 108, f"HeartBtInt(108) must be from 0 to {limits.HEARTBEAT_MAX_S} seconds")
    return None


def _missing(message: Message, tags: tuple[int, ...]) -> Fault | None:
    for tag in tags:
        if tag not in message.fields:
            return Fault(TAG_MISSING, tag, f"Required tag missing: {NAMES[tag]}")
    return None


def _malformed(message: Message, parsers: dict[int, _Parser]) -> Fault | None:
    for tag, parser in parsers.items():
        value = message.fields.get(tag)
        if value is not None and parser(value) is None:
            return Fault(WRONG_FORMAT, tag, f"Incorrect data format for {NAMES[tag]}: {value[:40]!r}")
    return None


def _not_a_flag(message: Message, tags: tuple[int, ...]) -> Fault | None:
    for tag in tags:
        if message.fields.get(tag, "N") not in ("Y", "N"):
            return Fault(WRONG_VALUE, tag, f"{NAMES[tag]} must be Y or N")
    return None
