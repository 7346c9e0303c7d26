"""The amounts and timers that the rules leave to the exchange. `config` holds their defaults."""

from typing import Literal

from msgspec import Struct

from mrxsim.exchange.prices import Category, amount_in


class Amounts(Struct, frozen=True):
    """For each increment category, (lowest price, amount) bands in rising order from zero."""

    bands: dict[Category, tuple[tuple[int, int], ...]]

    def at(self, category: Category, price: int) -> int:
        return amount_in(self.bands[category], price)


class Settings(Struct, frozen=True, kw_only=True):
    pro_rata: Literal["recomputed", "fixed"]
    small_order_size: int
    max_order_size: int
    opp_percent: int
    opp_low_percent: int
    opp_low_price: int
    opp_amount: Amounts
    market_order_spread: Amounts
    atr_amount: Amounts
    atr_posting_ms: int
    atr_iterations: int
    route_timer_ms: int
    opening_delay_ms: int
    lone_quote_wait_ms: int
    valid_width: Amounts
    long_term_valid_width: Amounts
    quality_opening_market: Amounts
    imbalance_timer_ms: int
    additional_imbalance_messages: int
    opening_quote_range: Amounts
    auction_ms: int
    max_legging_legs: int
    max_leg_shares: int
    leg_through_amount: int
    leg_through_percent: int
    spread_below_amount: int
    spread_above_amount: int
    spread_above_percent: int
    complex_limit_amount: int
    complex_limit_percent: int
    wide_quote_amount: Amounts
    obvious_error_amount: Amounts
    obvious_error_adjustment: Amounts
    catastrophic_error_amount: Amounts
