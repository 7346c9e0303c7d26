"""Every bound on what a client can make the venue hold or do."""

from typing import Final

# FIX input
MESSAGE_BYTES: Final = 128 * 1024  # a full MassQuote is about 20 KiB
MESSAGE_FIELDS: Final = 10_000  # a full MassQuote has at most 2,500
GROUP_ENTRIES: Final = 1_000
MASS_QUOTE_ENTRIES: Final = 200
EARLY_MESSAGES: Final = 20_000  # waiting behind a sequence gap
EARLY_BYTES: Final = 8 * 1024 * 1024
GARBLED_IN_A_ROW: Final = 1_000
GARBLED_BEFORE_LOGON: Final = 20
HEARTBEAT_MAX_S: Final = 3_600
LOGON_WAIT_S: Final = 10
LOGOUT_WAIT_S: Final = 2
CLOSE_WAIT_S: Final = 10  # for a client to read our last bytes
REMEMBERED_QUOTE_IDS: Final = 10_000  # to recognise a quote sent again with PossResend

# FIX output
UNSENT_BYTES: Final = 32 * 1024 * 1024
PENDING_RESENDS: Final = 1_000
SUBSCRIPTIONS: Final = 1_000  # MDReqIDs on one session
SUBSCRIBED_SERIES: Final = 400_000  # summed over them
DEPTH_LEVELS: Final = 200

# Auctions
AUCTION_RESPONSES: Final = 1_000  # in one auction, with those that were pulled
PAST_AUCTIONS: Final = 1_000  # kept for the control API

# The search for a complex trade's prices
LEG_PRICE_SUMS: Final = 1 << 18  # enough to miss no answer while the ratios are under about 70
NET_PRICE_TRIES: Final = 50  # cents from the resting order's price
STOCK_PRICE_TRIES: Final = 1_000

# Reviews
REVIEWED_TRADES: Final = 2_000  # in one request
TRADE_HISTORY: Final = 100  # reviews and changes of one trade
REMEMBERED_OPENINGS: Final = 100  # of one series, for the wide-quote rule's look-forward
REMEMBERED_SPREAD_ORDERS: Final = 100_000  # that filled at several prices over time

# The living market
LIVING_UNDERLYINGS: Final = 10  # that move in one tick
LIVING_SERIES: Final = 30  # of one underlying that are priced again in its turn
LIVING_ORDERS: Final = 20  # resting in one underlying
LIVING_JUMP_TICKS: Final = 30  # played in one move of the manual clock

# Injected faults
FAULT_COUNT: Final = 10_000
FAULT_MS: Final = 3_600_000
FAULT_TEXT_CHARS: Final = 200

# Fairness between sessions
CONNECTIONS: Final = 2_000
BATCH_MESSAGES: Final = 1_024  # shared between the sessions that have a backlog
TURN_MESSAGES: Final = 256  # the most that one session puts in a batch
RESEND_TURN_MESSAGES: Final = 256
RESEND_TURN_BYTES: Final = 256 * 1024

# Control API and logs
HTTP_BODY_BYTES: Final = 1024 * 1024
HTTP_CONNECTIONS: Final = 500
PAGE_ROWS: Final = 10_000
PAGE_USUAL_ROWS: Final = 1_000
PAGE_FIX_BYTES: Final = 2 * MESSAGE_BYTES  # a decoded message is ten times larger, so rows are no bound
PAGE_AUCTION_PARTS: Final = 2_000  # responses and allocation steps, after which a page of auctions ends
LISTED_LEVELS: Final = 10  # a side, for each series in a list
SERIES_TURN_ROWS: Final = 50  # listed before FIX gets a turn
STORY_SEARCHED_IDS: Final = 16  # for a longer replace chain, the whole log is read
AWAY_QUOTES: Final = 32  # in one series, which is more than there are exchanges
CLOCK_ADVANCE_MS: Final = 366 * 24 * 3600 * 1000  # in one call
CLOCK_LAST_YEAR: Final = 2099  # an OSI symbol has no century
ERROR_FAULTS: Final = 5
ERROR_EXAMPLES: Final = 12
ERROR_QUOTED_CHARS: Final = 80
REMEMBERED_REFUSED_CONNECTIONS: Final = 100
LOG_LINES_PER_WINDOW: Final = 10  # for one session and one reason; the message log has them all
LOG_WINDOW_S: Final = 10
LOG_TEXT_CHARS: Final = 600

# Configuration
CONFIG_BYTES: Final = 16 * 1024 * 1024
SERIES: Final = 1_000_000
RANGE_SESSIONS: Final = 10_000  # summed over the entries that have a count

# Memos of parsed values are emptied when they reach this many entries.
MEMO_ENTRIES: Final = 4_096
