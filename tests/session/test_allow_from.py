import pytest

from mrxsim.fix.message import parse
from mrxsim.server.logon import logon_problem
from tests.support.session import framed
from tests.support.sockets import LOGON, until_closed
from tests.support.venues import venue_config


async def test_a_session_is_closed_to_other_networks(start_venue, complaints):
    sessions = {
        "ORD1": {"allow_from": ["192.0.2.0/24"]},
        "ORD2": {"allow_from": ["192.0.2.1", "127.0.0.0/8"]},
    }
    venue = await start_venue(sessions=sessions)
    client = await venue.connect("ORD1")
    client.send("A", LOGON)
    assert await until_closed(client) == []
    assert complaints()[0]["detail"] == "ORD1 may not connect from 127.0.0.1; its allow_from is 192.0.2.0/24"
    assert await (await venue.log_on("ORD2")).sync() == []


@pytest.mark.parametrize(
    ("host", "allowed"),
    [
        ("192.0.2.255", True),
        ("192.0.3.0", False),
        ("::ffff:192.0.2.1", True),
        ("::ffff:192.0.3.1", False),
        ("fe80::1%eth0", True),
        ("::1", False),
    ],
)
def test_each_form_of_address(host, allowed):
    config = venue_config(sessions={"ORD1": {"allow_from": ["192.0.2.0/24", "fe80::/10"]}})
    sessions = {entry.comp_id: entry for entry in config.sessions}
    assert (logon_problem(parse(framed("35=A|49=ORD1|56=MCRY|")), host, sessions) == "") == allowed
