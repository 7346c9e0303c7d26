"""Trades to review, bust and allocate, for the socket client."""

from tests.support.wire import SERIES, utc_now

OBVIOUS_BUY = {"kind": "obvious", "side": "buy"}


async def trade(buyer, seller, order="100@3.00", buy=None, sell=None):
    """The seller's order S rests, and the buyer's order B takes it. Gives both fills."""
    await seller.sell(order, {11: "S"} | (sell or {}))
    bought = (await buyer.buy(order, {11: "B"} | (buy or {})))[-1]
    return bought, (await seller.sync())[-1]


def allocation(splits, fields=None, exec_ids=("T1B",)):
    """The pairs of an Allocation of order B's fills. A split is its size, or a dict of its fields."""
    splits = [{80: 0, 76: 111} | (split if isinstance(split, dict) else {80: split}) for split in splits]
    size = sum(split[80] for split in splits)
    usual = {70: "AL1", 71: 0, 11: "B", 53: size, 54: 1, **SERIES, 60: utc_now()} | (fields or {})
    return [
        *usual.items(),
        (124, len(exec_ids)),
        *((17, exec_id) for exec_id in exec_ids),
        (78, len(splits)),
        *(pair for split in splits for pair in split.items()),
    ]
