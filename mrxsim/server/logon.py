"""Which session a new connection's first message claims, or why it has none."""

from ipaddress import IPv6Address, ip_address

from mrxsim.config.models import SessionEntry
from mrxsim.dialect.messages import EXCHANGE_COMP_ID
from mrxsim.fix.message import Message

_EXAMPLES = 12


def logon_problem(message: Message, host: str, sessions: dict[str, SessionEntry]) -> str:
    """Empty if the message may be handed to the session named by its SenderCompID."""
    if message.type != "A":
        return f"the first message must be a Logon (35=A), not 35={message.type[:20]!r}"
    if problem := comp_id_problem(message, sessions):
        return problem
    sender = message.fields[49]
    networks = sessions[sender].allow_from
    if networks:
        address = ip_address(host.partition("%")[0])
        if isinstance(address, IPv6Address) and address.ipv4_mapped:
            address = address.ipv4_mapped
        if not any(address in network for network in networks):
            return (
                f"{sender} may not connect from {address}; its allow_from is {', '.join(map(str, networks))}"
            )
    return ""


def comp_id_problem(message: Message, sessions: dict[str, SessionEntry]) -> str:
    sender, target = message.fields.get(49, ""), message.fields.get(56, "")
    if sender == EXCHANGE_COMP_ID and target in sessions:
        return f"the CompIDs are swapped: send SenderCompID(49)={target} and TargetCompID(56)={sender}"
    problems = []
    if sender not in sessions:
        known = ", ".join(list(sessions)[:_EXAMPLES]) + (", ..." if len(sessions) > _EXAMPLES else "")
        problems.append(f"SenderCompID(49) is {sender[:20]!r}; use a configured session: {known}")
    if target != EXCHANGE_COMP_ID:
        problems.append(f"TargetCompID(56) is {target[:20]!r}; use {EXCHANGE_COMP_ID}")
    return ". ".join(problems)
