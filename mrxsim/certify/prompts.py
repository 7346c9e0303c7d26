"""What a step asks of the client, in words for a person and as data for a script."""

from collections.abc import Callable
from typing import Final, Literal

from pydantic import BaseModel, Field

from mrxsim.certify import pattern
from mrxsim.certify.cases import QUESTIONS, Case, Step
from mrxsim.certify.pattern import Match, Pattern
from mrxsim.dialect.fields import FIELDS
from mrxsim.dialect.messages import MESSAGES, Role

Action = Literal["send", "answer", "log-on", "log-out", "stay-idle", "react"]

_SERIES: Final = "55={symbol}|541={expiry}|201=1|202={strike}"
_ORDER: Final = f"11=*|{_SERIES}|40=2|59=0?|18=!|111=!|77=O~|204=1~|60=*"
_MULTILEG: Final = "11=*|40=2|59=0?|204=1~|60=*"
# What a step need not repeat. Its own value for a tag takes the place of the one here.
_USUAL: Final = {
    "D": f"{_ORDER}|9373=!",
    "G": _ORDER,
    "F": "11=*|60=*",
    "s": f"548=*|{_SERIES}|40=2|60=*",
    "AB": _MULTILEG,
    "AC": _MULTILEG,
    "As": "548=*|40=2|60=*",
    "J": f"70=*|71=0|{_SERIES}|60=*",
    "UDA": "1770=*",
    "S": f"117=*|{_SERIES}",
    "i": "117=*",
    "Z": "117=*",
}
_CLIENT: Final = {
    "log-on": "Log on.",
    "log-out": "Send a Logout, and stay away until the next step.",
    "stay-idle": "Send nothing of your own, and let your engine keep the session alive with a Heartbeat.",
}
_REACTIONS: Final = {
    "test-answered": "Answer the venue's TestRequest with a Heartbeat that carries its TestReqID(112).",
    "logout-answered": "Answer the venue's Logout with a Logout.",
    "resend-served": "Answer the venue's ResendRequest: gap fill, or resend with 43=Y and 122.",
    "gap-requested": "See the gap in the venue's numbers, and send a ResendRequest from its start.",
    "numbers-kept": "Go on from your sequence numbers, without ResetSeqNumFlag(141).",
    "logged-out": "End the session with a Logout, not by closing the connection.",
}
_SAID: Final = frozenset((35, 11, 41, 55, 541, 201, 202, 54, 38, 44, 40, 60, 117, 548, 552, 555))
_SIDES: Final = {"1": "buy", "2": "sell"}


class FieldRule(BaseModel):
    tag: int
    name: str
    match: Match = Field(description="optional: this value or none. any: a value of the client's choice")
    value: str | None = Field(description="Null for a new id, the present time, or an absent tag")


class Question(BaseModel):
    key: str = Field(description="Names the question in a file of answers")
    value: str = Field(description=f"One of {', '.join(QUESTIONS)}")
    order: str = Field(description="The ClOrdID that it is about, or the QuoteID")
    series: Literal["call", "put"] | None = Field(description="The leg that it is about, if only one")


class Prompt(BaseModel):
    action: Action = Field(description="react: the client's FIX engine must do this by itself")
    text: str
    msg_type: str | None = None
    fields: list[FieldRule] = Field(default=[], description="In the order in which they can be sent")
    question: Question | None = None


def request_pattern(step: Step, role: Role) -> Pattern:
    first, *own = pattern.read(step.send or "")
    usual = _USUAL[first.values[0]].replace("204=1~", "204=5~" if role == "quote" else "204=1~")
    named = {term.tag for term in own}
    return (first, *(term for term in pattern.read(usual) if term.tag not in named), *own)


def prompt_for(case: Case, step: Step, role: Role, value_of: Callable[[str], str]) -> Prompt | None:
    """None for a step that is the venue's."""
    hint = pattern.fill(step.say or "", value_of)
    if step.send:
        terms = pattern.filled(request_pattern(step, role), value_of)
        rules = [
            FieldRule(
                tag=term.tag,
                name=FIELDS[term.tag].name if term.tag in FIELDS else "",
                match=term.match,
                value=next(iter(term.values), None),
            )
            for term in terms[1:]
        ]
        text = f"{hint} {_in_words(terms)}".strip()
        return Prompt(action="send", text=text, msg_type=terms[0].values[0], fields=rules)
    if step.ask:
        order = value_of(step.of or "")
        subject = f"the {step.series} leg of {order}" if step.series else order
        question = Question(key=f"{case.id}.{step.ask}", value=step.ask, order=order, series=step.series)
        return Prompt(
            action="answer", text=f"{hint} {QUESTIONS[step.ask].format(subject)}".strip(), question=question
        )
    if step.client:
        return Prompt(action=step.client, text=hint or _CLIENT[step.client])
    if step.expect:
        return Prompt(action="react", text=hint or _REACTIONS.get(step.expect, f"Wait for: {step.expect}."))
    return None


def _in_words(terms: Pattern) -> str:
    """The gist. The fields beside it are the whole of what is asked."""
    first = {term.tag: term.values[0] for term in reversed(terms) if term.values}
    kind = first[35]
    series = f"{first.get(55)} {first.get(541)} {first.get(202)} {'put' if first.get(201) == '0' else 'call'}"
    price = f" at {first[44]}" if 44 in first else ""
    trade = f"{_SIDES.get(first.get(54, ''), 'trade')} {first.get(38, 'any number of')} {series}{price}"
    gist = {
        "D": f"to {trade}",
        "G": f"to change {first.get(41)}, so that in all it is to {trade}",
        "F": f"for {first.get(41)}",
        "s": f"whose first side, the agency order, is to {trade}",
        "AB": f"for {first.get(38)} units{price}",
        "AC": f"to change {first.get(41)} to {first.get(38)} units{price}",
        "As": f"for {first.get(38)} units{price}",
        "S": f"in {series}",
    }.get(kind, "")
    extras = [
        f"{pattern.field_name(term.tag)}={term.values[0]}"
        for term in terms
        if term.match == "exact" and kind in ("D", "G", "S")
        if term.tag not in _SAID or (term.tag == 40 and term.values != ("2",))
    ]
    name = MESSAGES[kind].name
    text = f"Send {'an' if name[0] in 'AO' else 'a'} {name} {gist}".strip()
    text = f"{text}, with {', '.join(extras)}." if extras else f"{text}."
    in_bulk = kind == "S" and "i" in terms[0].values
    return f"{text} A MassQuote with this one entry will do." if in_bulk else text


class Listed(BaseModel):
    id: str
    suite: str
    title: str
    roles: list[Role]
    required: bool
    needs: list[str]
    observable: bool = Field(description="Whether a history alone can pass it")
    steps: list[Prompt] = Field(description="The client's steps. A run fills in what is in braces")


def listed(case: Case) -> Listed:
    prompts = (prompt_for(case, step, case.roles[0], lambda name: f"{{{name}}}") for step in case.steps)
    return Listed(
        **case.model_dump(include={"id", "suite", "title", "roles", "required", "needs"}),
        observable=bool(case.signs_of_right),
        steps=[prompt for prompt in prompts if prompt is not None],
    )
