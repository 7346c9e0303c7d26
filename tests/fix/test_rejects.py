import pytest

from tests.support.session import Initiator, picks, stamp


@pytest.mark.parametrize(
    ("msg_type", "body", "header", "answer"),
    [
        ("0", "0=x|", {}, "373=0"),
        ("D", "abc=x|", {}, "373=0"),
        ("D", "", {49: None}, "371=49|373=1"),
        ("D", "", {52: None}, "371=52|373=1"),
        ("D", "", {56: None}, "371=56|373=1"),
        ("1", "", {}, "371=112|373=1"),
        ("2", "7=1|", {}, "371=16|373=1"),
        ("4", "123=Y|", {}, "371=36|373=1"),
        ("D", "11=|", {}, "371=11|373=4"),
        ("D", "", {56: ""}, "371=56|373=4"),
        ("D", "", {43: "y"}, "371=43|373=5"),
        ("D", "", {97: "1"}, "371=97|373=5"),
        ("D", "", {52: "yesterday"}, "371=52|373=6"),
        ("D", "", {43: "Y", 122: "1"}, "371=122|373=6"),
        ("2", "7=+1|16=0|", {}, "371=7|373=6"),
        ("4", f"123=Y|36={'9' * 5000}|", {}, "371=36|373=6"),
        # FIX 4.2 has no reason code for a repeated or misplaced tag.
        ("1", "112=A|112=B|", {}, "371=112"),
        ("D", "49=ORD2|", {}, "371=49"),
        ("D", "11=A|50=AAAA|", {}, "371=50"),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_a_reject_names_the_fault_uses_up_the_number_and_keeps_the_session(
    client, msg_type, body, header, answer
):
    answers = client.send(msg_type, body, header=header)
    assert picks(answers, 35, 45, 372, 371, 373) == [f"35=3|45=2|372={msg_type}|{answer}"]
    assert client.send("D", "11=NEXT|") == []
    assert client.delivered == ["NEXT"]


def test_the_reject_of_an_empty_type_has_no_empty_field(client):
    assert picks(client.send(""), 35, 372, 371, 373) == ["35=3|371=35|373=4"]


@pytest.mark.parametrize(
    ("header", "answer", "text"),
    [
        ({49: "ORD2"}, "371=49|373=9", "expected ORD1"),
        ({56: "ISE"}, "371=56|373=9", "expected MCRY"),
        ({52: stamp(120_001)}, "371=52|373=10", "120 s ahead"),
        ({52: stamp(-121_000)}, "371=52|373=10", "121 s behind"),
    ],
)
def test_a_wrong_comp_id_or_clock_gets_a_reject_and_a_logout(client, header, answer, text):
    answers = client.send("D", "11=A|", header=header)
    assert picks(answers, 35, 371, 373) == [f"35=3|{answer}", "35=5"]
    assert text in answers[1][58]
    assert (client.delivered, client.session.state, client.session.next_in) == ([], "closing", 3)


@pytest.mark.parametrize(
    ("parts", "text"),
    [
        ({"begin": "FIX.4.1"}, "BeginString(8)"),
        ({"header": {34: None}}, "MsgSeqNum(34)"),
        ({"number": -2}, "MsgSeqNum(34)"),
        ({"number": "0" * 5000 + "2"}, "MsgSeqNum(34)"),
    ],
)
def test_a_wrong_version_or_no_number_gets_a_logout(client, parts, text):
    (logout,) = client.send("D", "11=A|", **parts)
    assert logout[35] == "5" and text in logout[58]
    assert (client.delivered, client.session.state, client.session.next_in) == ([], "closing", 2)


@pytest.mark.parametrize(
    ("skew_s", "sent"), [(120, stamp(120_000)), (120, stamp(-120_000)), (0, "19000101-00:00:00")]
)
def test_a_sending_time_within_the_limit_is_taken(skew_s, sent):
    client = Initiator(skew_s=skew_s)
    client.log_on()
    assert (client.send("D", "11=A|", header={52: sent}), client.delivered) == ([], ["A"])


@pytest.mark.parametrize(("sent", "code"), [(None, 1), ("soon", 6)])
def test_with_no_limit_a_sending_time_is_still_needed(sent, code):
    client = Initiator(skew_s=0)
    client.log_on()
    assert picks(client.send("D", header={52: sent}), 371, 373) == [f"371=52|373={code}"]


def test_a_sending_time_that_was_good_does_not_stay_good():
    client = Initiator()
    client.log_on("98=0|108=0|")
    client.send("D", "11=A|")
    client.wait(121_000)
    assert picks(client.send("D", "11=B|", header={52: stamp(0)}), 35) == ["35=3", "35=5"]


def test_unknown_tags_in_a_session_message_are_ignored(client):
    assert picks(client.send("1", "9999=a|112=T|9999=b|"), 35, 112) == ["35=0|112=T"]


def test_the_clients_reject_is_noted_and_not_answered(client):
    assert client.send("3", "45=1|58=no thanks|") == []
    assert client.session.notices == [("session", "the client rejected our message 1: 'no thanks'")]
    assert client.session.next_in == 3
