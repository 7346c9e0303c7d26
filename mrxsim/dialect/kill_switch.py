"""The Kill Switch: its request (UDA), response (UDB) and notice (UDC)."""

from typing import Final

from mrxsim.dialect.port import Port
from mrxsim.dialect.refusals import RequestRefusal
from mrxsim.dialect.validation import Section
from mrxsim.exchange import reasons
from mrxsim.exchange.commands import KillSwitch
from mrxsim.exchange.events import KillChanged
from mrxsim.exchange.reasons import Why

_FIRM_ROLE: Final = "59"


def request(port: Port, body: Section) -> KillSwitch:
    actions = body.groups[1772]
    parties = [party.fields for action in actions for party in action.groups[1671]]
    if not port.options.kill_switch:
        problem = f"{port.comp_id} is not authorised; its kill_switch is false"
    elif len(actions) != 1 or len(parties) != 1:
        problem = "a request names exactly one firm"
    elif actions[0].fields[1324] != "D":
        problem = "only the exchange can reset it, so ListUpdateAction(1324) must be D"
    elif parties[0][1693] != _FIRM_ROLE:
        problem = f"PartyDetailRole(1693) must be {_FIRM_ROLE}, a firm"
    elif parties[0][1691] not in port.options.firms:
        problem = f"{port.comp_id} acts for {', '.join(port.options.firms)}, not {parties[0][1691][:20]!r}"
    else:
        return KillSwitch("", port.comp_id, parties[0][1691], body.fields[1770])
    raise RequestRefusal(reasons.KILL_REFUSED.because(problem))


def accept(port: Port, command: KillSwitch) -> None:
    group = f"1772=1\x011324=D\x011883=0\x01{_parties([(command.firm, _FIRM_ROLE)])}"
    port.session.send("UDB", f"1770={command.request_id}\x011882=0\x01{group}")


def refuse(port: Port, body: Section, why: Why) -> None:
    text = f"1770={body.fields[1770]}\x011882=2\x011881=99\x0158={reasons.KILL_REFUSED.text}\x01"
    text += f"1772={len(body.groups[1772])}\x01"
    for action in body.groups[1772]:
        parties = [(party.fields[1691], party.fields[1693]) for party in action.groups[1671]]
        text += f"1324={action.fields[1324]}\x011883=2\x01{_parties(parties)}"
    port.refuse("UDB", text, why)


def notify(port: Port, event: KillChanged, time: str) -> None:
    action = "D" if event.engaged else "R"
    port.session.send(
        "UDC", f"60={time}\x011772=1\x011324={action}\x01{_parties([(event.firm, _FIRM_ROLE)])}"
    )


def _parties(parties: list[tuple[str, str]]) -> str:
    return f"1671={len(parties)}\x01" + "".join(f"1691={name}\x011693={role}\x01" for name, role in parties)
