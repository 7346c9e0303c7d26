"""What an OrderCancelReject says of an order. The store keeps this for finished orders."""

from msgspec import Struct


class OrderStatus(Struct, frozen=True, gc=False, array_like=True):
    order_id: int
    status: str  # OrdStatus(39)
    firm: str
