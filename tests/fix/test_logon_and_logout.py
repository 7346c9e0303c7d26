import pytest

from tests.support.session import Initiator, picks, stamp

RESET = "98=0|108=30|141=Y|"


def test_a_logon_is_answered_with_the_clients_interval():
    answers = Initiator().log_on("98=0|108=17|")
    assert picks(answers, 8, 35, 34, 49, 56, 52, 98, 108, 141) == [
        "8=FIX.4.2|35=A|34=1|49=MCRY|56=ORD1|52=20270104-15:00:00.000|98=0|108=17"
    ]


def test_a_high_logon_is_answered_before_the_gap_is_asked_for():
    client = Initiator()
    assert picks(client.log_on(number=5), 35, 34, 7, 16) == ["35=A|34=1", "35=2|34=2|7=1|16=0"]
    assert client.send_again("4", "36=5|123=Y|", 1) == []
    assert client.send("D", "11=A|", number=6) == []
    assert client.delivered == ["A"]


@pytest.mark.parametrize(
    ("parts", "text"),
    [
        ({"body": "98=0|"}, "HeartBtInt(108)"),
        ({"body": "108=30|"}, "EncryptMethod(98)"),
        ({"body": "98=1|108=30|"}, "EncryptMethod(98) must be 0"),
        ({"body": "98=0|108=-1|"}, "from 0 to 3600"),
        ({"body": "98=0|108=3601|"}, "from 0 to 3600"),
        ({"body": "98=0|108=1.5|"}, "from 0 to 3600"),
        ({"body": f"98=0|108={'9' * 5000}|"}, "from 0 to 3600"),
        ({"body": "98=0|108=30|108=30|"}, "108 appears more than once"),
        ({"body": "98=0|108=30|141=1|"}, "(141) must be Y or N"),
        ({"body": RESET, "number": 7}, "needs MsgSeqNum(34) 1, not 7"),
        ({"begin": "FIX.4.4"}, "expected FIX.4.2"),
        ({"number": 0}, "too low, expecting 1 but received 0"),
        ({"number": "one"}, "MsgSeqNum(34)"),
        ({"header": {34: None}}, "MsgSeqNum(34)"),
        ({"header": {52: None}}, "SendingTime(52)"),
        ({"header": {52: stamp(-18_000_000)}}, "18000 s behind"),
    ],
)
def test_a_faulty_logon_gets_a_logout_that_names_the_fault_and_uses_no_number(parts, text):
    client = Initiator()
    (logout,) = client.log_on(**parts)
    assert logout[35] == "5" and text in logout[58]
    assert (client.session.state, client.session.next_in) == ("closing", 1)
    assert client.session.notices == [("logon-refused", logout[58])]


def test_numbers_survive_a_reconnect(client):
    client.send("1", "112=T|")
    client.session.disconnected()
    assert picks(client.log_on(), 35, 34) == ["35=A|34=3"]
    assert client.session.next_in == 4


def test_a_low_logon_is_told_the_number(client):
    client.session.disconnected()
    assert picks(client.log_on(number=1), 35, 58) == [
        "35=5|58=MsgSeqNum too low, expecting 2 but received 1. Go on from 2, or log on with 34=1 and 141=Y"
    ]


def test_a_reset_at_logon_restarts_both_directions(client):
    for _ in range(38):
        client.send("1", "112=T|")
    client.session.disconnected()
    assert client.session.next_in == 40
    assert picks(client.log_on(RESET, number=1), 35, 34, 141) == ["35=A|34=1|141=Y"]
    assert picks(client.send("1", "112=T|", number=2), 35, 34) == ["35=0|34=2"]


def test_a_reset_during_a_session_forgets_what_was_waiting(client):
    client.send("D", "11=OLD|", number=3)
    assert picks(client.send("A", RESET, number=1), 35, 34, 141) == ["35=A|34=1|141=Y"]
    client.send("D", "11=NEW|", number=2)
    assert client.delivered == ["NEW"]


def test_a_session_may_forbid_a_reset():
    (logout,) = Initiator(allow_reset=False).log_on(RESET)
    assert logout[35] == "5" and "(141) is not allowed" in logout[58]


def test_a_second_logon_on_the_same_connection_is_rejected(client):
    assert picks(client.send("A", "98=0|108=30|"), 35, 45) == ["35=3|45=2"]
    assert (client.session.state, client.session.next_in) == ("active", 3)


def test_a_logout_is_answered(client):
    assert picks(client.send("5", "58=bye|"), 35, 34) == ["35=5|34=2"]
    assert (client.session.state, client.session.next_in) == ("closing", 3)


def test_a_logout_behind_a_gap_is_answered_at_once_and_the_gap_waits(client):
    client.next_out = 5
    assert picks(client.send("5"), 35) == ["35=5"]
    client.session.disconnected()
    assert picks(client.log_on(), 35, 7, 16) == ["35=A", "35=2|7=2|16=0"]


def test_the_answer_to_our_logout_is_not_answered(client):
    client.session.log_out("closing time")
    assert picks(client.output(), 35, 58) == ["35=5|58=closing time"]
    assert client.send("5") == []
    assert (client.session.state, client.session.next_in) == ("closing", 3)


def test_our_logout_waits_two_seconds_for_its_answer(client):
    client.session.log_out("closing time")
    client.wait(1_999)
    assert client.session.state == "logging-out"
    client.wait(1)
    assert client.session.state == "closing"


def test_after_our_logout_an_order_is_left_for_the_next_logon(client):
    client.session.log_out("closing time")
    client.send("D", "11=A|")
    client.send("5")
    assert (client.delivered, client.session.next_in, client.session.state) == ([], 2, "closing")


def test_after_our_logout_the_client_may_still_fill_its_gap(client):
    client.session.send("8", "11=A\x01")
    client.session.log_out("closing time")
    client.output()
    assert picks(client.send("2", "7=2|16=2|"), 35, 34, 43, 11) == ["35=8|34=2|43=Y|11=A"]
