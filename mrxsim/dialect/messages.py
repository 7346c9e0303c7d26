"""Every message of the dialect. This drives validation, the data dictionary, `decode` and the manual."""

from typing import Final, Literal

from msgspec import Struct

Role = Literal["order", "quote", "drop", "data"]
EXCHANGE_COMP_ID: Final = "MCRY"


class Member(Struct, frozen=True):
    tag: int
    required: bool
    group: tuple["Member", ...] = ()  # if the tag counts a repeating group; its first member starts an entry


class MessageSpec(Struct, frozen=True):
    type: str
    name: str
    senders: tuple[str, ...]  # the roles that may send it
    receivers: tuple[str, ...]
    members: tuple[Member, ...]


def _members(layout: str) -> tuple[Member, ...]:
    """Tags in order. "!" marks a required one, and braces hold the group that the tag before them counts."""
    open_groups: list[list[Member]] = [[]]
    for word in layout.split():
        if word == "{":
            open_groups.append([])
        elif word == "}":
            group = tuple(open_groups.pop())
            count = open_groups[-1].pop()
            open_groups[-1].append(Member(count.tag, count.required, group))
        else:
            open_groups[-1].append(Member(int(word.rstrip("!")), word.endswith("!")))
    return tuple(open_groups[0])


MESSAGES: Final[dict[str, MessageSpec]] = {}


def _add(msg_type: str, name: str, senders: str, receivers: str, layout: str) -> None:
    MESSAGES[msg_type] = MessageSpec(
        msg_type, name, tuple(senders.split()), tuple(receivers.split()), _members(layout)
    )


HEADER: Final = _members("8! 9! 35! 34! 49! 52! 56! 43 50 57 97 122")
TRAILER: Final = _members("10!")

_ALL: Final = "order quote drop data"
_SERIES: Final = "55! 541! 201! 202!"
_ORDER: Final = f"11! {_SERIES} 38! 40! 54! 60! 77! 204! 44 99 59 432 18 79 111 1083 8020 1 58 76 439 440"
_SIDES: Final = "132 134 133 135"

_add("0", "Heartbeat", _ALL, _ALL, "112")
_add("1", "TestRequest", _ALL, _ALL, "112!")
_add("2", "ResendRequest", _ALL, _ALL, "7! 16!")
_add("3", "Reject", _ALL, _ALL, "45! 371 372 373 58")
_add("4", "SequenceReset", _ALL, _ALL, "36! 123")
_add("5", "Logout", _ALL, _ALL, "58")
_add("A", "Logon", _ALL, _ALL, "98! 108! 141")
_add("j", "BusinessMessageReject", "", _ALL, "45! 372! 380! 379 58")

_add(
    "D", "NewOrderSingle", "order quote", "", f"{_ORDER} 847 207 9203 9380 9370 9373 9043 9044 9204 9210 9211"
)
_add("F", "OrderCancelRequest", "order quote", "", "11! 41! 60! 55 541 201 202 38")
_add("G", "OrderCancelReplaceRequest", "order quote", "", f"{_ORDER} 41! 207 9380 9043 9044")
_CROSS: Final = "548! 9373! 38! 40! 44! 60! 18 59 9043 9044 9204"
_CLEARING: Final = "204! 1 58 76 207 439 440"
_add("s", "NewOrderCross", "order", "", f"{_CROSS} {_SERIES} 552! {{ 11! 54! 77! {_CLEARING} 79 }}")
_LEG: Final = "654! 600! 608! 611 612 623! 624! 564"
_MULTILEG: Final = f"11! 38! 40! 60! 44 59 432 18 79 {_CLEARING} 47 1092 9380 555! {{ {_LEG} }}"
_add("AB", "NewOrderMultileg", "order quote", "", f"{_MULTILEG} 9202 9203 9370 9373")
_add("AC", "MultilegOrderCancelReplace", "order quote", "", f"41! {_MULTILEG} 9043 9044")
_add(
    "As",
    "NewOrderCrossMultileg",
    "order",
    "",
    f"{_CROSS} 1092 552! {{ 11! {_CLEARING} 47 }} 555! {{ {_LEG} 9564 9624 }}",
)
_add(
    "8",
    "ExecutionReport",
    "",
    "order quote drop",
    "6! 14! 17! 20! 31! 32! 37! 38! 39! 54! 55! 60! 77! 150! 151! 167! 204! 201 202 541 "
    "1 11 18 19 30 40 41 44 58 59 76 99 103 111 378 424 425 426 432 439 440 1083 8020 9730 "
    "442 654 1092 548 9043 9044 9370 9373 117 847 5333 9176 9404 9439",
)
_add("9", "OrderCancelReject", "", "order quote", "37! 11! 41! 39! 434! 102 58")

_add(
    "J",
    "Allocation",
    "order",
    "",
    "70! 71! 11! 53! 54! 55! 541 201 202 48 60! 124! { 17! } 78! { 80! 76! 1 58 77 204 439 440 }",
)
_add("P", "AllocationAck", "", "order", "70! 60! 87! 88 58")

_PARTIES: Final = "1671! { 1691! 1693! }"
_add("UDA", "KillSwitchRequest", "order", "", f"1770! 1772! {{ 1324! {_PARTIES} }} 60")
_add("UDB", "KillSwitchResponse", "", "order", f"1770! 1882! 1881 58 1772! {{ 1324! 1883! {_PARTIES} }}")
_add("UDC", "KillSwitchNotice", "", "order", f"60! 1772! {{ 1324! {_PARTIES} }}")

_add("S", "Quote", "quote", "", f"117! {_SERIES} {_SIDES} 20001")
_add("i", "MassQuote", "quote", "", f"117! 20001 296! {{ 302! 311! 295! {{ 299! {_SERIES} {_SIDES} }} }}")
_add("Z", "QuoteCancel", "quote", "", "117! 298! 295 { 55! 541 201 202 }")
_add(
    "b",
    "QuoteAcknowledgement",
    "",
    "quote",
    "117 297! 300 55 541 201 202 54 58 296 { 302! 311 295! { 299! 368 } }",
)
_add(
    "6",
    "AuctionNotice",
    "",
    "quote data",
    f"23! 28! 55! 541 201 202 54! 27! 44 555 {{ {_LEG} }} 9370! 9373! 60!",
)
_add("f", "SecurityStatus", "", "quote data", f"{_SERIES} 326! 60! 31 20002 20003")

_add("V", "MarketDataRequest", "data", "", "262! 263! 264 265 267 { 269! } 146 { 55! 541 201 202 }")
_add("W", "MarketDataSnapshot", "", "data", f"262! {_SERIES} 268! {{ 269! 270! 271! 276 278 }}")
_add("X", "MarketDataIncrementalRefresh", "", "data", f"262! 268! {{ 279! 269! 278 {_SERIES} 270! 271 276 }}")
_add("Y", "MarketDataRequestReject", "", "data", "262! 281 58")
_add("c", "SecurityDefinitionRequest", "data", "", "320! 321 55 541 201 202")
_add("d", "SecurityDefinition", "", "data", "320! 322! 323! 393! 55 167 541 201 202 5333 58")

# The sources differ on the tag that starts each side of a cross, so the first one sent decides.
OTHER_DELIMITERS: Final = {552: 54}

# MRX's own types that are not simulated. They are valid, so they get 35=j and not 35=3.
UNSUPPORTED_TYPES: Final = frozenset(("q", "DSN"))
