"""The one table of reasons for every refusal, cancel, re-price and allocation."""

from typing import Final, Literal

from msgspec import Struct

Standing = Literal["filing", "source", "unverified", "choice"]


class Why(Struct, frozen=True, gc=False, array_like=True):
    """A reason's code, and the facts and numbers that decided this case."""

    code: str
    detail: str


class Reason(Struct, frozen=True):
    code: str
    title: str
    rule: str
    standing: Standing
    text: str = ""  # Text(58); empty where the wire says nothing
    order_code: int = 0  # OrdRejReason(103)
    cancel_code: int = 2  # CxlRejReason(102)
    allocation_code: int = 7  # AllocRejCode(88)
    quote_code: int = 0  # QuoteRejectReason(300); FIX 4.2 has none for "other", so 0 leaves it off

    def because(self, detail: str) -> Why:
        return Why(self.code, detail)


REASONS: Final[dict[str, Reason]] = {}


def explain(why: Why) -> str:
    return f"{REASONS[why.code].title}: {why.detail}"


def _add(
    code: str,
    title: str,
    rule: str,
    standing: Standing,
    text: str = "",
    *,
    order: int = 0,
    cancel: int = 2,
    quote: int = 0,
    allocation: int = 7,
) -> Reason:
    reason = REASONS[code] = Reason(code, title, rule, standing, text, order, cancel, allocation, quote)
    return reason


_FIX: Final = "FIX 4.2"
_DIALECT: Final = "Nasdaq Options FIX 13.4"
_SIMULATOR: Final = "mrxsim"


def _section(paragraph: str) -> str:
    return f"Options 3, Section {paragraph}"


# One reason to two lines, so that this reads as a table.
# fmt: off

# The session layer names these by code, since it imports nothing of the exchange.
SESSION = _add("session", "Session",
    _FIX, "source")
GARBLED = _add("garbled", "Garbled input skipped",
    _FIX, "source")
SESSION_REJECT = _add("session-reject", "Message rejected",
    _FIX, "source")
SESSION_ENDED = _add("session-ended", "Session ended",
    _FIX, "source")
LOGON_REFUSED = _add("logon-refused", "Logon refused",
    _FIX, "source")
SEQUENCE_GAP = _add("sequence-gap", "Sequence gap",
    _FIX, "source")

# Messages
MISSING_FIELD = _add("missing-field", "Required field missing",
    _DIALECT, "source", "REQUIRED TAG MISSING")
UNSUPPORTED_MESSAGE = _add("unsupported-message", "Unsupported message type",
    _DIALECT, "source", "UNSUPPORTED MESSAGE TYPE")
UNKNOWN_SERIES = _add("unknown-series", "Unknown series",
    _DIALECT, "source", "UNKNOWN SYMBOL", order=1, quote=1)
REPEATED_ID = _add("repeated-id", "Repeated id ignored",
    _DIALECT, "source")
INVALID_FIELD = _add("invalid-field", "Invalid field",
    _DIALECT, "source", "INVALID FIELD VALUE")
INVALID_CLIENT_ID = _add("invalid-clordid", "Invalid ClOrdID",
    _DIALECT, "source", "INVALID CLORDID")
INVALID_CMTA = _add("invalid-cmta", "Invalid CMTA",
    _DIALECT, "source", "INVALID CMTA NUMBER")
UNSUPPORTED = _add("unsupported", "Not simulated",
    _SIMULATOR, "choice", "FEATURE NOT SUPPORTED", order=11)
OVER_LIMIT = _add("over-limit", "Over a limit of the simulator",
    _SIMULATOR, "choice", "LIMIT EXCEEDED", quote=3)
DATA_REFUSED = _add("data-refused", "Market data request refused",
    _SIMULATOR, "choice", "REQUEST REFUSED")
VENUE_FAULT = _add("venue-fault", "Fault in the simulator",
    _SIMULATOR, "choice", "SYSTEM UNAVAILABLE")
INJECTED = _add("injected", "Injected fault",
    _SIMULATOR, "choice", "INJECTED FAULT")
NOT_RECOVERED = _add("not-recovered", "Lost in a restart",
    _SIMULATOR, "choice", "SYSTEM RESTART")

# Order entry
INVALID_SIZE = _add("invalid-size", "Invalid size",
    _DIALECT, "source", "INVALID VOLUME", order=13, quote=3)
INVALID_PRICE = _add("invalid-price", "Invalid price",
    _DIALECT, "source", "INVALID LIMIT PRICE", quote=8)
INVALID_STOP_PRICE = _add("invalid-stop-price", "Invalid stop price",
    _DIALECT, "source", "INVALID STOP PRICE")
MINIMUM_INCREMENT = _add("minimum-increment", "Minimum increment",
    _section("3"), "unverified", "INVALID LIMIT PRICE", quote=8)
INVALID_EXPIRE_DATE = _add("invalid-expire-date", "Invalid expire date",
    _DIALECT, "choice", "INVALID EXPIRE DATE")
INVALID_ALL_OR_NONE = _add("invalid-all-or-none", "All-or-None Order",
    _section("7"), "source", "AON IS INVALID")
INVALID_FILL_OR_KILL = _add("invalid-fill-or-kill", "Fill-or-Kill Order",
    _section("7"), "unverified", "FOK IS INVALID")
INVALID_RESERVE = _add("invalid-reserve", "Reserve Order",
    _section("7"), "source", "INVALID RESERVE ORDER")
UNKNOWN_PREFERRED = _add("unknown-preferred", "Preferred Market Maker not appointed",
    "Options 2, Section 10(a)(1)", "choice", "UNKNOWN DIRECTED PARTICIPANT")
INVALID_SWEEP = _add("invalid-iso", "Intermarket Sweep Order",
    _section("7"), "unverified", "ISO IS INVALID")
INVALID_ADD_LIQUIDITY = _add("invalid-add-liquidity-only", "Add Liquidity Only Order",
    _section("7"), "source", "INVALID ROUTE INST")
NO_OFFER = _add("no-offer", "Market buy with no offer",
    _DIALECT, "source", "BUY MKT NO OFFER", order=16)

# Cancels and replaces
REQUESTED = _add("requested", "Cancelled on request",
    _DIALECT, "source")
IMMEDIATE_OR_CANCEL = _add("immediate-or-cancel", "Immediate-or-Cancel",
    _section("7"), "unverified", "IOC REMAINDER CANCELLED")
ALL_OR_NONE = _add("all-or-none", "Could not fill in full",
    _section("7"), "source", "CANNOT FILL IN FULL")
TARGET_NOT_FOUND = _add("target-not-found", "No such order",
    _DIALECT, "source", "TARGET NOT FOUND", cancel=1)
TARGET_FILLED = _add("target-filled", "Too late",
    _DIALECT, "source", "TARGET FILLED", cancel=0)
TARGET_CANCELLED = _add("target-cancelled", "Already cancelled",
    _DIALECT, "source", "TARGET CANCELLED")
TARGET_NOT_OPEN = _add("target-not-open", "Order is not open",
    _DIALECT, "source", "TARGET NOT OPEN")
SERIES_MISMATCH = _add("series-mismatch", "Series differs",
    _DIALECT, "source", "CANCEL SYMBOL MISMATCH")
SERIES_CHANGED = _add("series-changed", "Series cannot change",
    _DIALECT, "source", "DON'T REPLACE SYMBOL")
SIDE_MISMATCH = _add("side-mismatch", "Side cannot change",
    _DIALECT, "source", "CANCEL BUY SELL MISMATCH")
CAPACITY_MISMATCH = _add("capacity-mismatch", "Capacity cannot change",
    _DIALECT, "source", "CANCEL ORIGIN MISMATCH")
TIME_IN_FORCE_MISMATCH = _add("time-in-force-mismatch", "Time in force cannot change so",
    _DIALECT, "source", "CANCEL TIF MISMATCH")
INSTRUCTION_MISMATCH = _add("instruction-mismatch", "Instruction cannot change",
    _DIALECT, "source", "BROKER OPTION")
REPLACED_BELOW_FILLED = _add("replaced-below-filled", "Replaced to no more than has filled",
    _DIALECT, "source", "CANCEL BAD LEAVES VOLUME")
REPLACE_REFUSED = _add("replace-refused", "Original cancelled with its refused replacement",
    _section("7"), "source", "REPLACE REJECTED")
PRIORITY_KEPT = _add("priority-kept", "Time priority kept",
    _section("7"), "source")
PRIORITY_LOST = _add("priority-lost", "Time priority lost",
    _section("7"), "source")

# Quotes
NOT_APPOINTED = _add("not-appointed", "Badge not appointed",
    "Options 2, Section 3", "unverified", "NOT APPOINTED", quote=9)
CROSSED_QUOTE = _add("crossed-quote", "Quote locks or crosses itself",
    _section("4"), "choice", "INVALID SPREAD", quote=7)

# Away markets
REPRICED = _add("repriced", "Re-priced for the away market",
    _section("5(d)"), "filing")
LOCKS_AWAY = _add("locks-away", "Would lock or cross the away market",
    _section("5(d)"), "filing", "LOCKS OR CROSSES AWAY MARKET")
ROUTE_TIMER = _add("route-timer", "Route Timer",
    "Options 5, Section 4", "unverified")
ROUTED = _add("routed", "Routed",
    "Options 5, Section 4", "unverified")

# Order types
ELECTED = _add("elected", "Stop elected",
    _section("7(d), (e)"), "filing")
ELECTABLE = _add("electable", "Stop electable on receipt",
    _section("7(d), (e)"), "filing", "INVALID STOP PRICE")
STEPPED_BACK = _add("add-liquidity-repriced", "Re-priced to add liquidity",
    _section("7"), "unverified")
WOULD_TAKE = _add("would-take", "Could not add liquidity",
    _section("7"), "unverified", "POST ONLY REPRICE")
ZERO_BID = _add("zero-bid", "Market sell with no bid",
    _section("10(b)"), "unverified")

# The opening, halts and the day
OPENED = _add("opened", "Opening Process",
    _section("8"), "filing")
QUOTE_LEFT_OUT = _add("quote-left-out", "Not a Valid Width Quote, so left out of the opening",
    _section("8(b), (c)"), "filing")
INVALID_OPENING_SWEEP = _add("invalid-opening-sweep", "Opening Sweep",
    _section("8(b)(1)"), "filing", "INVALID OPENING SWEEP")
SWEEP_CANCELLED = _add("opening-sweep-cancelled", "Opening Sweep",
    _section("8(b)(1)"), "filing", "OPENING SWEEP CANCELLED")
PRICED_THROUGH = _add("priced-through-opening", "Priced through the Opening Price",
    _section("8(j)(6)(i)"), "filing", "PRICED THROUGH OPENING PRICE")
OPENING_ONLY = _add("opening-only", "Opening Only",
    _section("7"), "unverified", "OPENING ONLY REMAINDER CANCELLED")
ALREADY_OPEN = _add("already-open", "Too late for the opening",
    _section("7"), "unverified", "INVALID TIME FOR ACCEPTANCE")
IMMEDIATE_UNOPENED = _add("ioc-unopened", "No IOC order until the series is open",
    _DIALECT, "source", "PRE OPEN IOC NOT ALLOWED")
FILL_OR_KILL_UNOPENED = _add("fok-unopened", "No FOK order until the series is open",
    _DIALECT, "source", "FOK IS INVALID")
ADD_LIQUIDITY_UNOPENED = _add("add-liquidity-only-unopened", "No such order until the series is open",
    _section("7"), "unverified", "INVALID TIME FOR ACCEPTANCE")
HALTED = _add("halted", "Trading halt",
    _section("9"), "source", "IN TRADING HALT")
TRADING_STOPPED = _add("trading-stopped", "Trading stopped",
    _section("9"), "choice")
LIMIT_STATE = _add("limit-state", "No market order in a Limit or Straddle State",
    _section("9"), "source", "MKT INVALID DURING LULD")
CLOSED = _add("closed", "Closed",
    _DIALECT, "source", "NOT OPEN FOR TRADING", order=2, quote=2)
EXPIRED = _add("expired", "Expired",
    _section("7"), "unverified", "EXPIRED")
RESTATED = _add("restated", "Carried over",
    _DIALECT, "source")
STATE_REFUSED = _add("state-refused", "State change refused",
    _SIMULATOR, "choice")

# Auctions and crosses
INVALID_CROSS = _add("invalid-cross", "Malformed cross",
    _DIALECT, "source", "INVALID CROSS")
DUPLICATE_ID = _add("duplicate-id", "Repeated id in a cross",
    _DIALECT, "choice", "DUPLICATE ORDER ID", order=6)
INVALID_AUCTION_TERMS = _add("invalid-auction-terms", "Terms not allowed in this mechanism",
    _DIALECT, "source", "INVALID AUCTION ORDER")
AUCTION_SIZE = _add("auction-size", "Too small for the mechanism",
    _section("11, 12"), "source", "INVALID VOLUME", order=13)
AUCTION_UNOPENED = _add("auction-unopened", "No auction or cross until the series is open",
    _section("11 to 13"), "unverified", "NOT OPEN FOR TRADING", order=2)
AUCTION_RUNNING = _add("auction-running", "One at a time",
    _section("11(f), 13"), "source", "AUCTION IN PROGRESS")
PIM_PRICE = _add("pim-price", "PIM entry price",
    _section("13(b)"), "filing", "INVALID AUCTION PRICE")
FACILITATION_PRICE = _add("facilitation-price", "Facilitation entry price",
    _section("11(b)(1)"), "filing", "INVALID AUCTION PRICE")
SOLICITATION_PRICE = _add("solicitation-price", "Solicitation entry price",
    _section("11(d)(1)"), "filing", "INVALID AUCTION PRICE")
UNKNOWN_AUCTION = _add("unknown-auction", "Unknown auction",
    _DIALECT, "choice", "UNKNOWN AUCTION", order=5)
LATE_RESPONSE = _add("late-response", "Too late to respond",
    _DIALECT, "choice", "AUCTION HAS ENDED", order=4)
RESPONSE_PRICE = _add("response-price", "Response price",
    _section("11(b)(3), 11(d)(2), 13(c)(2)"), "filing", "INVALID RESPONSE PRICE")
RESPONSES_TOO_LARGE = _add("responses-too-large", "A member's Improvement Orders at one price",
    _section("13(c)(4)"), "filing", "INVALID VOLUME", order=13)
SUPERSEDED = _add("response-superseded", "Replaced by the badge's or mnemonic's next Improvement Order",
    _section("13(c)(4)"), "filing", "RESPONSE REPLACED")
AUCTION_FIXED = _add("auction-fixed", "An auction's terms are fixed",
    _DIALECT, "source", "ORDER IN AUCTION")
AUCTION_WITHDRAWN = _add("auction-withdrawn", "Auction ended by a cancel",
    _DIALECT, "source", "AUCTION CANCELLED")
AUCTION_TRADED = _add("auction-traded", "Auction traded",
    _section("11 to 13"), "unverified")
AUCTION_OVER = _add("auction-over", "Unfilled at the end of the auction",
    _section("11, 13"), "unverified", "AUCTION ENDED")
MARKET_MOVED = _add("auction-market-moved", "The market moved during the auction",
    _section("11(b), (d)"), "unverified", "AUCTION CANCELLED")
CUSTOMER_AHEAD = _add("solicitation-customer", "A solicitation may not trade ahead of a Priority Customer",
    _section("11(d)"), "unverified", "AUCTION CANCELLED")
BLOCK_UNFILLED = _add("block-unfilled", "Block Order unfilled",
    _section("11(a)"), "unverified", "AUCTION ENDED")
CROSS_CANCELLED = _add("cross-cancelled", "The cross could not trade on entry",
    _section("12"), "unverified", "CROSS CANCELLED")
CONTRA_SHARE = _add("contra-share", "The contra's share",
    _section("11(b), 13(d)"), "unverified")
AUTO_MATCH = _add("auto-match", "Auto-match",
    _section("11(b), 13(d)"), "unverified")
SOLICITED = _add("solicited", "The solicited order",
    _section("11(d)"), "unverified")
CROSSED = _add("crossed", "Crossing Order",
    _section("12"), "unverified")

# Complex orders
LEG_COUNT = _add("leg-count", "Number of legs",
    _DIALECT, "source", "INVALID NUM LEGS")
LEG_REFERENCE = _add("leg-reference", "Leg reference",
    _DIALECT, "source", "DUPLICATE LEG REF ID")
LEG_RATIO = _add("leg-ratio", "Leg ratio",
    _section("14(a)"), "source", "INVALID LEG RATIO QTY")
INVALID_LEG = _add("invalid-leg", "Invalid leg",
    _section("14(a)"), "source", "LEG NOT TRADABLE")
INVALID_COMPLEX_ORDER = _add("invalid-complex-order", "Complex Order",
    _DIALECT, "source", "INVALID COMPLEX ORDER")
COMPLEX_EXECUTION = _add("complex-execution", "Complex execution",
    _section("14(d)"), "unverified")
COMPLEX_PRIORITY = _add("complex-priority", "Price and time on the complex book",
    _section("14(d)"), "source")
COMPLEX_OPENING = _add("complex-opening", "Complex opening",
    _section("14, Supplementary Material .04 and .05"), "unverified")
EXPOSED = _add("exposed", "Complex Order Exposure",
    _section("14, Supplementary Material .01"), "unverified")
NOT_EXPOSED = _add("not-exposed", "Not exposed",
    _section("14, Supplementary Material .01"), "unverified", "NOT ELIGIBLE FOR EXPOSURE")
COMPLEX_AUCTION_PRICE = _add("complex-auction-price", "Complex auction entry price",
    _section("11(c), 11(e), 13(e)"), "unverified", "INVALID AUCTION PRICE")
LEGS_IN_AUCTION = _add("legs-in-auction", "The legs' books",
    _section("11(c), 11(e), 13(e)"), "unverified")
NO_LEG_PRICES = _add("no-leg-prices", "No valid leg prices",
    _section("14(c)(2)"), "unverified", "NO VALID LEG PRICES")
MINIMUM_NET_PRICE = _add("minimum-net-price", "Minimum net price",
    _section("16"), "unverified", "INVALID LIMIT PRICE")
VERTICAL_SPREAD = _add("vertical-spread", "Vertical Spread Protection",
    _section("16"), "source", "PRICE VIOLATES SPP LIMIT")
CALENDAR_SPREAD = _add("calendar-spread", "Calendar Spread Protection",
    _section("16"), "unverified", "PRICE VIOLATES SPP LIMIT")
BUTTERFLY_SPREAD = _add("butterfly-spread", "Butterfly Spread Protection",
    _section("16"), "unverified", "PRICE VIOLATES SPP LIMIT")
BOX_SPREAD = _add("box-spread", "Box Spread Protection",
    _section("16"), "source", "PRICE VIOLATES SPP LIMIT")
COMPLEX_LIMIT_PRICE = _add("complex-limit-price", "Complex limit price protection",
    _section("16"), "unverified", "LIMIT TOO FAR ABOVE ASK")
LEG_SIZE_LIMIT = _add("leg-size-limit", "Size Limitation for a leg",
    _section("16"), "unverified", "UNACCEPTABLE VOLUME", order=3)

# Risk protections
SIZE_LIMIT = _add("size-limit", "Size Limitation",
    _section("15(a)"), "filing", "UNACCEPTABLE VOLUME", order=3, quote=3)
PRICE_ABOVE_OFFER = _add("price-above-offer", "Order Price Protection",
    _section("15(a)(1)(A)"), "source", "LIMIT TOO FAR ABOVE ASK")
PRICE_BELOW_BID = _add("price-below-bid", "Order Price Protection",
    _section("15(a)(1)(A)"), "source", "LIMIT TOO FAR BELOW BID")
MARKET_ORDER_SPREAD = _add("market-order-spread", "Market Order Spread Protection",
    _section("15(a)(1)(B)"), "filing", "MARKET TOO WIDE")
MARKET_WIDE_RISK = _add("market-wide-risk", "Market Wide Risk Protection",
    _section("15(a)(1)(C)"), "filing", "MARKET WIDE RISK PROTECTION")
ATR_POSTED = _add("atr-posted", "Acceptable Trade Range",
    _section("15(a)(2)(A)"), "filing")
ATR_RETURNED = _add("atr-returned", "Acceptable Trade Range",
    _section("15(a)(2)(A)"), "filing", "SUSPEND", order=18)
ANTI_INTERNALIZATION = _add("anti-internalization", "Anti-Internalization",
    _section("15(a)(3)(A)"), "filing", "ANTI-INTERNALIZATION")
PERCENTAGE_THRESHOLD = _add("percentage-threshold", "Percentage Threshold",
    _section("15(a)(3)(B)(i)(a)"), "filing", "PERCENTAGE THRESHOLD")
VOLUME_THRESHOLD = _add("volume-threshold", "Volume Threshold",
    _section("15(a)(3)(B)(i)(b)"), "filing", "VOLUME THRESHOLD")
DELTA_THRESHOLD = _add("delta-threshold", "Delta Threshold",
    _section("15(a)(3)(B)(i)(c)"), "filing", "DELTA THRESHOLD")
VEGA_THRESHOLD = _add("vega-threshold", "Vega Threshold",
    _section("15(a)(3)(B)(i)(d)"), "filing", "VEGA THRESHOLD")
REENTRY_REQUIRED = _add("reentry-required", "Re-entry indicator needed",
    _section("15(a)(3)(B)(iv)"), "filing", "REENTRY REQUIRED", quote=9)
MARKET_WIDE_PURGE = _add("market-wide-purge", "Market-wide quote parameter",
    _section("15(a)(3)(B)(vi)"), "filing", "MARKET WIDE PURGE", quote=9)
KILL_SWITCH = _add("kill-switch", "Kill Switch",
    _section("17"), "filing", "KILLSWITCH TRIGGERED")
KILL_REFUSED = _add("kill-refused", "Kill Switch request refused",
    _DIALECT, "source", "KILLSWITCH REQUEST REFUSED")
DISCONNECTED = _add("cancel-on-disconnect", "Loss of communication",
    _section("18"), "source", "CANCEL ON DISCONNECT")
THROTTLED = _add("throttled", "Message throttle",
    _SIMULATOR, "choice", "THROTTLE EXCEEDED")

# Reviews, busts and post-trade allocations
OBVIOUS_ERROR = _add("obvious-error", "Obvious Error",
    _section("20(c)"), "source")
CATASTROPHIC_ERROR = _add("catastrophic-error", "Catastrophic Error",
    _section("20(d)"), "unverified")
STOP_ELECTED_IN_ERROR = _add("stop-elected-in-error", "Stop elected by an erroneous trade",
    _section("20(i)"), "unverified")
AGREED = _add("agreed", "By agreement",
    _section("20"), "source")
PRICE_AT_OPENING = _add("theoretical-price-opening", "Theoretical Price needed: the opening",
    _section("20(b)(1)"), "unverified")
NO_VALID_QUOTES = _add("no-valid-quotes", "Theoretical Price needed: no valid quotes",
    _section("20(b)(2)"), "unverified")
WIDE_QUOTE = _add("wide-quote", "Theoretical Price needed: wide quote",
    _section("20(b)(3)(A)"), "filing")
WIDE_AFTER_OPENING = _add("wide-quote-after-opening", "Theoretical Price needed: wide after an opening",
    _section("20(b)(3)(B)"), "filing")
REQUEST_LATE = _add("request-late", "Too late",
    _section("20"), "source")
NOT_REVIEWABLE = _add("not-reviewable", "No review",
    _section("9, 20"), "unverified")
UNKNOWN_TRADE = _add("unknown-trade", "Unknown trade",
    _SIMULATOR, "choice")
TRADE_SETTLED = _add("trade-settled", "Nothing to change",
    _SIMULATOR, "choice")
ALLOCATED = _add("allocated", "Post-trade allocation",
    _DIALECT, "source")
ALLOCATION_ACCOUNT = _add("allocation-account", "Allocation refused for its account",
    _DIALECT, "source", "INVALID ACCOUNT", allocation=0)
ALLOCATION_SIZE = _add("allocation-size", "Allocation refused for its quantity",
    _DIALECT, "source", "INVALID VOLUME", allocation=1)
ALLOCATION_BROKER = _add("allocation-broker", "Allocation refused for its clearing firm",
    _DIALECT, "source", "UNKNOWN CLEARING FIRM", allocation=3)
ALLOCATION_ORDER = _add("allocation-order", "Allocation refused for its order",
    _DIALECT, "source", "TARGET NOT FOUND", allocation=5)
ALLOCATION_REFUSED = _add("allocation-refused", "Allocation refused",
    _DIALECT, "source", "ALLOCATION NOT ALLOWED")

# Allocation
PRIORITY_CUSTOMER = _add("priority-customer", "Priority Customer",
    _section("10(c)(1)(A)"), "filing")
PRIMARY_ENTITLEMENT = _add("primary-entitlement", "Primary Market Maker entitlement",
    _section("10(c)(1)(B)"), "filing")
PREFERRED_ENTITLEMENT = _add("preferred-entitlement", "Preferred Market Maker entitlement",
    _section("10(c)(1)(C)"), "source")
SMALL_ORDER = _add("small-order", "Entitlement for small orders",
    _section("10(c)(1)(D)"), "filing")
PRO_RATA = _add("pro-rata", "Size Pro-Rata",
    _section("10(c)"), "filing")
HIDDEN_CUSTOMER = _add("hidden-customer", "Priority Customer's hidden size",
    _section("10(c)"), "unverified")
HIDDEN_PRO_RATA = _add("hidden-pro-rata", "Hidden size, pro-rata",
    _section("10(c)"), "filing")

# fmt: on
