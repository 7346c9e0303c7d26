"""Every bound on what a client can make the venue hold or do. None is Final, so that tests can lower one."""

# FIX input
MESSAGE_BYTES = 128 * 1024  # a full MassQuote is about 20 KiB
MESSAGE_FIELDS = 10_000  # a full MassQuote has at most 2,500
GROUP_ENTRIES = 1_000
MASS_QUOTE_ENTRIES = 200
EARLY_MESSAGES = 20_000  # waiting behind a sequence gap
EARLY_BYTES = 8 * 1024 * 1024
GARBLED_IN_A_ROW = 1_000
GARBLED_BEFORE_LOGON = 20
HEARTBEAT_MAX_S = 3_600
LOGON_WAIT_S: float = 10
LOGOUT_WAIT_S = 2
CLOSE_WAIT_S: float = 10  # for a client to read our last bytes
REMEMBERED_QUOTE_IDS = 10_000  # to recognise a quote sent again with PossResend

# FIX output
UNSENT_BYTES = 32 * 1024 * 1024
PENDING_RESENDS = 1_000
SUBSCRIPTIONS = 1_000  # MDReqIDs on one session
SUBSCRIBED_SERIES = 400_000  # summed over them
DEPTH_LEVELS = 200

# Auctions
AUCTION_RESPONSES = 1_000  # in one auction, with those that were pulled
PAST_AUCTIONS = 1_000  # kept for the control API

# The search for a complex trade's prices
LEG_PRICE_SUMS = 1 << 18  # enough to miss no answer while the ratios are under about 70
NET_PRICE_TRIES = 50  # cents from the resting order's price
STOCK_PRICE_TRIES = 1_000

# Reviews
REVIEWED_TRADES = 2_000  # in one request
TRADE_HISTORY = 100  # reviews and changes of one trade
REMEMBERED_OPENINGS = 100  # of one series, for the wide-quote rule's look-forward
REMEMBERED_SPREAD_ORDERS = 100_000  # that filled at several prices over time

# The living market
LIVING_UNDERLYINGS = 10  # that move in one tick
LIVING_SERIES = 30  # of one underlying that are priced again in its turn
LIVING_ORDERS = 20  # resting in one underlying
LIVING_JUMP_TICKS = 30  # played in one move of the manual clock

# Injected faults
FAULT_COUNT = 10_000
FAULT_MS = 3_600_000
FAULT_TEXT_CHARS = 200

# Fairness between sessions
CONNECTIONS = 2_000
BATCH_MESSAGES = 1_024  # shared between the sessions that have a backlog
TURN_MESSAGES = 256  # the most that one session puts in a batch
RESEND_TURN_MESSAGES = 256
RESEND_TURN_BYTES = 256 * 1024

# Control API and logs
HTTP_BODY_BYTES = 1024 * 1024
HTTP_CONNECTIONS = 500
PAGE_ROWS = 10_000
PAGE_USUAL_ROWS = 1_000
PAGE_FIX_BYTES = 2 * MESSAGE_BYTES  # a decoded message is ten times larger, so rows are no bound
PAGE_AUCTION_PARTS = 2_000  # responses and allocation steps, after which a page of auctions ends
LISTED_LEVELS = 10  # a side, for each series in a list
SERIES_TURN_ROWS = 50  # listed before FIX gets a turn
CHAIN_STRIKES = 50
SEARCH_S = 0.1  # that one newest-first page may spend on looking back
SEARCH_CHARS = 200
STORY_SEARCHED_IDS = 16  # for a longer replace chain, the whole log is read
AWAY_QUOTES = 32  # in one series, which is more than there are exchanges
CLOCK_ADVANCE_MS = 366 * 24 * 3600 * 1000  # in one call
CLOCK_LAST_YEAR = 2099  # an OSI symbol has no century
ERROR_FAULTS = 5
ERROR_EXAMPLES = 12
ERROR_QUOTED_CHARS = 80
REMEMBERED_REFUSED_CONNECTIONS = 100
LOG_LINES_PER_WINDOW = 10  # for one session and one reason; the message log has them all
LOG_WINDOW_S = 10
LOG_TEXT_CHARS = 600

# Certification
CERTIFY_RUNS = 20  # kept for the control API
CERTIFY_RUN_S = 24 * 3600
CERTIFY_REACTION_S = 10  # for what a FIX engine does by itself
CERTIFY_OWN_CASES = 500
CERTIFY_STEPS = 50  # in one case
CERTIFY_TEXT_CHARS = 1_000
CERTIFY_CASE_BYTES = 1024 * 1024  # of messages, during one guided case
CERTIFY_SERIES = 2_000  # of an underlying: searched for room, or halted and reopened
CERTIFY_EVIDENCE = 40  # messages for one case
CERTIFY_EVIDENCE_BYTES = 2_000  # of one message
CERTIFY_HABIT_EXAMPLES = 3
CERTIFY_RECENT_MESSAGES = 2_000  # of the venue's, which a client's Reject may name
CERTIFY_REMEMBERED_IDS = 100_000
CERTIFY_SUSPECT_TRADES = 10_000  # between a firm and its own customers

# Configuration
CONFIG_BYTES = 16 * 1024 * 1024
SERIES = 1_000_000
RANGE_SESSIONS = 10_000  # summed over the entries that have a count

# Memory and recovery
CLIENT_IDS_HELD = 100_000  # twice this many at most are in memory; the rest are in the store
CHECKPOINT_WORK = 400_000  # commands and events between checkpoints, so the most that a restart replays
CHECKPOINT_WORK_PER_ORDER = 10  # or this for each open order and quote, if that is more
UNINDEXED_BYTES = 256 * 1024  # at the end of the store's log, which a reader must scan
WAL_COPY_BYTES = 16 * 1024 * 1024  # written before the log is copied into the store, in the background
WAL_BYTES = 128 * 1024 * 1024  # written before the venue waits for that, so that the log starts again
CHECKED_STORE_BYTES = 256 * 1024 * 1024  # the largest store whose every page is checked at a restart
QUOTE_GRACE_S = 15  # after a restart, for a quote session to log on before its quotes are purged

# Memos of parsed values are emptied when they reach this many entries.
MEMO_ENTRIES = 4_096
