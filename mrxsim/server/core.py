"""The exchange and its sessions, and the step that applies one command. No store, and nothing that waits."""

from time import time_ns

from mrxsim.config.build import build_exchange, build_translator
from mrxsim.config.models import Config
from mrxsim.exchange.commands import Command, EnterQuotes
from mrxsim.exchange.events import ClassChanged, DayEnded, Event, Trade
from mrxsim.fix.outbox import Outbox
from mrxsim.server.clock import Clock
from mrxsim.server.house import House
from mrxsim.store.schema import Counters


class Core:
    def __init__(self, config: Config, clock: Clock) -> None:
        self.config = config
        self.clock = clock
        self.outbox = Outbox()
        self.outbox.set_time(time_ns())
        self.exchange = build_exchange(config)
        self.translator = build_translator(config, self.exchange, self.outbox, clock.now)
        self.house = House(config, self.exchange)
        # Since the last checkpoint.
        self.work = 0
        self.day_ended = False

    def step(self, command: Command, now: int) -> list[Event]:
        """`outbox.command` must hold the command's number."""
        events = self.exchange.apply(command, now)
        self.translator.publish(events, now)
        self.work += len(events) + (len(command.entries) if type(command) is EnterQuotes else 1)
        for event in events:
            if type(event) is Trade:
                self.house.observe(event)
            elif type(event) is ClassChanged:
                self.house.class_changed(event)
            elif type(event) is DayEnded:
                self.day_ended = True
        return events

    def counters(self) -> Counters:
        common = self.exchange.common
        return (
            common.last_order_id,
            common.last_trade_id,
            common.last_auction_id,
            self.translator.reporter.last_exec_id,
        )
