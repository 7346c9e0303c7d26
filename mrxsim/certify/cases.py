"""What a case is. The built-in cases and a firm's own are both TOML in this form."""

import re
from difflib import get_close_matches
from functools import cached_property
from typing import Annotated, Any, Final, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from mrxsim import limits
from mrxsim.certify import pattern
from mrxsim.certify.history import FACTS, Item
from mrxsim.config.values import Flag, Model, Whole
from mrxsim.dialect.messages import MESSAGES, Role
from mrxsim.exchange.commands import Capacity

# What a case may write in braces, besides the names that its steps give with `as`.
PRICES: Final = (
    *(f"{leg}{rung}" for leg in "pq" for rung in range(1, 6)),
    *("net", "net_low", "net_offer", "net_ratio", "far", "off_tick"),
)
VALUES: Final = (*PRICES, "symbol", "expiry", "strike", "unlisted_strike", "firm", "auction", "over_volume")
QUESTIONS: Final = {
    "status": "What state does your system show for {}: open, filled, cancelled or rejected?",
    "open_size": "How many contracts does your system show as still open on {}?",
    "position": "What net position does your system hold from {}? Short is negative.",
    "average_price": "What average price does your system show for the fills of {}, to four decimals?",
    "text": "What reason does your system show for {}, as the venue worded it in Text(58)?",
    "last_market": "Which LastMkt(30) code does your system show for the fill of {}?",
    "liquidity": "Which LiquidityIndicator(9730) does your system show for the last fill of {}?",
    "order_id": "Which OrderID(37) does your system hold for {}?",
    "contra_capacity": "Which ContraCapacity(9404) does your system show for the last fill of {}?",
}
# What the venue can do, and the keys that each needs.
ACTIONS: Final[dict[str, tuple[str, ...]]] = {
    **dict.fromkeys(("order", "complex-order", "away", "firm-order"), ("side", "size", "price")),
    **dict.fromkeys(("auction", "complex-auction"), ("mechanism", "side", "size", "price")),
    "respond": ("size", "price"),
    "firm-replace": ("of", "size", "price"),
    "cancel": ("of",),
    "adjust": ("price",),
    **dict.fromkeys(("leg-markets", "bust", "halt", "open", "reenable", "test-request", "release"), ()),
    **dict.fromkeys(("disconnect", "logout", "skip", "resend-request", "duplicate", "garble", "reject"), ()),
    "delay": (),
}
_OPTIONS: Final = {
    "order": ("series", "capacity"),
    "away": ("series",),
    "firm-order": ("series", "capacity", "name"),
    "firm-replace": ("name",),
}
_STATES: Final = ("open", "filled", "cancelled", "canceled", "rejected")
_KINDS: Final = {
    "send": ("reply", "name"),
    "client": (),
    "expect": (),
    "receive": ("of", "fact"),
    "do": ("side", "size", "price", "capacity", "mechanism", "series", "of", "name"),
    "ask": ("of", "series", "answer"),
}
Need = Literal[
    "keeps-orders", "cancel-on-disconnect", "kill-switch", "allocations", "volume-threshold", "order-copies",
    "trade-copies",
]  # fmt: skip


def one_of(word: str, known: Any) -> str:
    if word not in known:
        nearest = get_close_matches(word[:60], list(known), n=1, cutoff=0)
        raise ValueError(
            f"{word[:60]!r} is unknown" + "".join(f"; the nearest is {near}" for near in nearest)
        )
    return word


def _readable(text: str) -> str:
    pattern.read(text)
    return text


def _plain(text: str) -> str:
    terms = pattern.read(text)
    if "{" in text or len({term.tag for term in terms}) < len(terms):
        raise ValueError("a pattern for the history takes no placeholder, and each tag once")
    return text


def _types(text: str) -> list[str]:
    return [value for term in pattern.read(text) if term.tag == 35 for value in term.values]


def _from_client(text: str) -> str:
    """It may name a type that the dialect lacks, in order to forbid it."""
    for kind in _types(text):
        if kind in MESSAGES and kind != "j" and not MESSAGES[kind].senders:
            raise ValueError(f"35={kind} is the venue's {MESSAGES[kind].name}, which no client sends")
    return text


def _from_venue(text: str) -> str:
    for kind in _types(text):
        if kind not in MESSAGES or not MESSAGES[kind].receivers:
            raise ValueError(f"the venue sends no 35={kind[:20]}")
    return text


Text = Annotated[str, Field(min_length=1, max_length=limits.CERTIFY_TEXT_CHARS)]
Name = Annotated[str, Field(pattern=r"^[a-z][a-z0-9-]{0,59}$")]
Fields = Annotated[Text, AfterValidator(_readable)]
VenueFields = Annotated[Text, AfterValidator(_from_venue)]
Sent = Annotated[Text, AfterValidator(_plain), AfterValidator(_from_client)]
Received = Annotated[VenueFields, AfterValidator(_plain)]
Fact = Annotated[str, AfterValidator(lambda word: one_of(word, FACTS))]


class Sign(Model):
    """Something that a history can show. With both patterns, one message is the answer to the other."""

    sent: Sent | None = None
    received: Received | None = None
    fact: Fact | None = None
    say: Text | None = None  # the reason, if this fails a case

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not (self.sent or self.received or self.fact):
            raise ValueError("give sent, received or fact")
        return self

    @cached_property
    def patterns(self) -> dict[str, pattern.Pattern]:
        given = {"client": self.sent, "venue": self.received}
        return {source: pattern.read(text) for source, text in given.items() if text}

    def shown_by(self, item: Item) -> bool:
        if self.fact is not None and self.fact not in item.facts:
            return False
        if self.fact is None and item.source not in self.patterns:
            return False
        for source, terms in self.patterns.items():
            message = item if item.source == source else item.about
            if message is None or message.source != source or not pattern.holds(terms, message.fields):
                return False
        return True


class Step(Model):
    send: Fields | None = None
    client: Literal["log-on", "log-out", "stay-idle"] | None = None
    expect: Fact | None = None
    receive: VenueFields | None = None
    do: Annotated[str, AfterValidator(lambda word: one_of(word, ACTIONS))] | None = None
    ask: Annotated[str, AfterValidator(lambda word: one_of(word, QUESTIONS))] | None = None
    say: Text | None = None
    reply: VenueFields | None = None
    name: Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]{0,19}$")] | None = Field(default=None, alias="as")
    of: str | None = None
    fact: Fact | None = None
    answer: Text | None = None
    side: Literal["buy", "sell"] | None = None
    size: Annotated[Whole, Field(ge=1, le=999_999)] | Literal["{over_volume}"] | None = None
    price: Text | None = None
    capacity: Capacity | None = None
    mechanism: Literal["pim", "facilitation", "solicitation", "block", "exposure"] | None = None
    series: Literal["call", "put"] | None = None

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        given = {key for key, value in self if value is not None} - {"say"}
        kinds = [kind for kind in _KINDS if kind in given]
        if len(kinds) != 1:
            raise ValueError(f"a step has exactly one of {', '.join(_KINDS)}")
        for key in sorted(given - {kinds[0], *_KINDS[kinds[0]]}):
            raise ValueError(f"a {kinds[0]} step takes no {'as' if key == 'name' else key}")
        for key in ACTIONS[self.do] if self.do else ("of", "answer") if self.ask else ():
            if key not in given:
                raise ValueError(f"{self.do or 'a question'} needs {key}")
        if self.do:
            for key in sorted(given - {"do", *ACTIONS[self.do], *_OPTIONS.get(self.do, ())}):
                raise ValueError(f"{self.do} takes no {'as' if key == 'name' else key}")
        if (self.do, self.mechanism) in (("auction", "exposure"), ("complex-auction", "block")):
            raise ValueError(f"{self.do} has no mechanism {self.mechanism}")
        if self.answer and not pattern.PLACEHOLDER.search(self.answer):
            self._check_answer(self.answer)
        if self.send:
            first = pattern.read(self.send)[0]
            if first.tag != 35 or first.match != "exact" or not set(first.values) <= set(_REQUESTS):
                raise ValueError(f"send starts with MsgType(35), one of {', '.join(_REQUESTS)}")
        if self.price and not re.fullmatch(r"\{\w+\}|[0-9]{1,5}(\.[0-9]{1,4})?", self.price):
            raise ValueError('price is a decimal such as "1.05", or a placeholder such as "{p3}"')
        return self

    def _check_answer(self, answer: str) -> None:
        if self.ask == "status" and answer.casefold() not in _STATES:
            raise ValueError("the answer for a status is open, filled, cancelled or rejected")
        if self.ask in ("open_size", "position", "average_price") and pattern.number(answer) is None:
            raise ValueError(f'the answer for {self.ask} is a number, such as "6" or "-1.05"')


_REQUESTS: Final = ("D", "F", "G", "s", "AB", "AC", "As", "J", "UDA", "S", "i", "Z")


class Case(Model):
    id: Name
    suite: Name
    title: Text
    roles: list[Role] = Field(default=["order"], min_length=1)
    required: Flag = True
    needs: list[Need] = []
    steps: list[Step] = Field(min_length=1, max_length=limits.CERTIFY_STEPS)
    sends: Sent | None = None
    takes: Received | None = None
    right: list[Sign] = Field(default=[], max_length=limits.CERTIFY_STEPS)
    wrong: list[Sign] = Field(default=[], max_length=limits.CERTIFY_STEPS)

    @model_validator(mode="after")
    def _steps_agree(self) -> Self:
        if self.right and any(step.ask for step in self.steps):
            raise ValueError("no history can pass a case that asks for a value, so it takes no right")
        if not any(step.send or step.client or step.expect or step.ask for step in self.steps):
            raise ValueError("no step asks anything of the client, so the case could not fail")
        names: set[str] = set()
        asked = [step.ask for step in self.steps if step.ask]
        if len(set(asked)) < len(asked):
            raise ValueError("a case asks for each kind of value only once")
        for place, step in enumerate(self.steps, 1):
            try:
                self._check(step, names)
            except ValueError as error:
                raise ValueError(f"step {place}: {error}") from None
            if step.name:
                names |= {step.name, f"{step.name}_contra"}
        return self

    def _check(self, step: Step, names: set[str]) -> None:
        if step.of is not None and step.of not in names:
            raise ValueError(f"no earlier step has as = {step.of[:60]!r}")
        if step.name in VALUES:
            raise ValueError(f"as = {step.name!r} is the name of a placeholder")
        for text in (step.send, step.reply, step.receive, step.answer, step.say):
            for word in pattern.PLACEHOLDER.findall(text or ""):
                name, dot, tag = word.partition(".")
                if not (dot and name in names and tag.isascii() and tag.isdigit()):
                    one_of(word, {*VALUES, *names})
        for word in pattern.PLACEHOLDER.findall(step.price or ""):
            one_of(word, PRICES)
        if step.send:
            spec = MESSAGES[pattern.read(step.send)[0].values[0]]
            for role in set(self.roles) - set(spec.senders):
                raise ValueError(f"{role} sessions do not send a {spec.name}; change roles")

    @cached_property
    def signs_of_right(self) -> list[Sign]:
        """In order. The wire cannot show an answer, so no history passes a case that asks for one."""
        if any(step.ask for step in self.steps):
            return []
        if self.right or not (self.sends or self.takes):
            return self.right
        if self.sends:
            return [Sign(sent=self.sends, fact="accepted")]
        return [Sign(received=self.takes, fact="delivered"), Sign(fact="went-on")]

    @cached_property
    def signs_of_wrong(self) -> list[Sign]:
        signs = list(self.wrong)
        if self.sends:
            signs.append(Sign(sent=self.sends, fact="malformed"))
        if self.takes:
            signs.append(Sign(received=self.takes, fact="rejected-by-client"))
        return signs

    def does(self, *actions: str) -> bool:
        return any(step.do in actions for step in self.steps)


class CaseFile(Model):
    cases: list[Case] = Field(min_length=1, max_length=limits.CERTIFY_OWN_CASES)
