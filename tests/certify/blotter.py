"""What a firm's system would know: orders and fills, from the venue's messages alone."""

from collections import defaultdict
from decimal import Decimal


class Order:
    def __init__(self):
        self.status = "open"
        self.open = {}  # by PutOrCall
        self.fills = {}  # by ExecID: PutOrCall, signed size and price
        self.last = {}  # each tag's latest value
        self.is_quote = False


class Blotter:
    """`flaws` names the mistakes that it makes on purpose."""

    def __init__(self, flaws):
        self.flaws = flaws
        self.orders = defaultdict(Order)  # by each ClOrdID or QuoteID

    def read(self, message):
        kind = message[35]
        if kind == "8":
            self._report(message)
        elif kind == "j" and "deaf-to-business-rejects" not in self.flaws:
            self.orders[message[379]].status = "rejected"
        elif kind == "9" and "cancel-reject-is-a-cancel" in self.flaws:
            self.orders[message[41]].status = "cancelled"
        elif kind == "b" and message[117]:
            refused = message[297] == "5" and "deaf-to-rejects" not in self.flaws
            self.orders[message[117]].status = "rejected" if refused else "open"
            self.orders[message[117]].is_quote = True
        elif kind == "b" and "deaf-to-purges" not in self.flaws:
            for order in self.orders.values():
                order.status = "cancelled" if order.is_quote else order.status

    def _report(self, message):
        flaws, kind, leg = self.flaws, message[150], message[201]
        order = self.orders[message[41] or message[11] or message[117]]
        if kind == "5":
            self.orders[message[11]] = order
        deaf = {
            "deaf-to-fills": kind in "12",
            "deaf-to-partial-fills": kind == "1",
            "deaf-to-acks": kind == "0",
            "deaf-to-cancels": kind == "4",
            "deaf-to-unsolicited-cancels": kind == "4" and message[11] == message[41],
            "deaf-to-replaces": kind == "5",
            "deaf-to-rejects": kind == "8",
            "deaf-to-busts": message[20] == "1",
            "deaf-to-resends": message[43] == "Y",
            "deaf-to-opening-fills": message[9730] == "6",
            "deaf-to-second-legs": leg == "0",
        }
        if any(deaf.get(flaw) for flaw in flaws) or kind in "6E":
            return
        order.last |= {tag: value for tag, value in message.pairs if f"drops-{tag}" not in flaws}
        if message[20] == "1":
            del order.fills[message[19]]
            if "bust-ends-the-order" in flaws:
                order.open[leg] = 0
            return
        if kind in "12":
            key = len(order.fills) if "books-duplicates" in flaws else message[17]
            size = int(message[14 if "adds-up-cumqty" in flaws else 32])
            order.fills[key] = (leg, size if message[54] == "1" else -size, Decimal(message[31]))
        order.open[leg] = int(message[38 if "open-size-is-orderqty" in flaws else 151])
        order.status = {"2": "filled", "4": "cancelled", "8": "rejected"}.get(message[39], "open")

    def answer(self, question):
        order, value = self.orders[question["order"]], question["value"]
        leg = "0" if question["series"] == "put" else "1"
        fills = [(size, price) for kind, size, price in order.fills.values() if kind == leg]
        position = sum(size for size, _ in fills)
        if value == "average_price":
            if "last-price-is-the-average" in self.flaws:
                return str(fills[-1][1])
            return f"{sum(size * price for size, price in fills) / position:.4f}"
        tags = {"text": 58, "last_market": 30, "liquidity": 9730, "order_id": 37, "contra_capacity": 9404}
        known = {"status": order.status, "open_size": order.open.get(leg, 0), "position": position}
        return known[value] if value in known else order.last.get(tags[value], "none")
