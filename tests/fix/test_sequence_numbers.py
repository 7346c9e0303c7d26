import pytest

from mrxsim import limits
from mrxsim.fix.message import parse
from tests.support.session import Initiator, picks, stamp


def test_a_gap_is_asked_for_once_and_early_messages_are_taken_once_in_order(client):
    assert picks(client.send("D", "11=C|", number=4), 35, 7, 16) == ["35=2|7=2|16=0"]
    assert client.send("D", "11=E|", number=6) + client.send("D", "11=D|", number=5) == []
    assert client.delivered == []
    for number, name in enumerate("ABCDE", 2):
        assert client.send_again("D", f"11={name}|", number) == []
    assert (client.delivered, client.session.next_in) == (list("ABCDE"), 7)


def test_a_later_gap_is_asked_for_too(client):
    client.send("0", number=3)
    client.send_again("4", "36=3|123=Y|", 2)
    assert picks(client.send("0", number=5), 35, 7, 16) == ["35=2|7=4|16=0"]


def test_a_gap_that_is_not_being_filled_is_asked_for_again_after_an_interval(client):
    client.send("0", number=3)
    client.wait(30_000)
    assert client.send("0", number=4) == []
    client.wait(1)
    assert picks(client.send("0", number=5), 35, 7) == ["35=2|7=2"]


def test_an_early_message_is_judged_when_its_turn_comes(client):
    client.send("1", "112=T|", number=3)
    assert client.send("D", "11=|", number=4) == []
    assert picks(client.send("0", number=2), 35, 112, 45) == ["35=0|112=T", "35=3|45=4"]


def test_an_early_message_does_not_go_stale_while_it_waits():
    client = Initiator()
    client.log_on("98=0|108=0|")
    client.send("D", "11=B|", number=3)
    client.wait(600_000)
    assert client.send_again("D", "11=A|", 2) == []
    assert client.delivered == ["A", "B"]


def test_early_messages_die_with_the_connection(client):
    client.send("D", "11=B|", number=3)
    client.session.disconnected()
    client.log_on(number=2)
    client.send("D", "11=C|", number=3)
    assert client.delivered == ["C"]


@pytest.mark.parametrize(("limit", "value"), [("EARLY_MESSAGES", 2), ("EARLY_BYTES", 2_500)])
def test_the_queue_of_early_messages_is_bounded(client, monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    answers = [client.send("D", f"58={'x' * 1000}|", number=number) for number in (3, 4, 5)]
    assert [picks(answer, 35) for answer in answers] == [["35=2"], [], ["35=5"]]
    assert f" {value} " in answers[2][0][58] and "waiting for MsgSeqNum 2" in answers[2][0][58]


def test_a_filled_gap_gives_its_room_back(client, monkeypatch):
    monkeypatch.setattr(limits, "EARLY_BYTES", 1_500)
    for number in range(2, 20, 2):
        client.send("D", f"58={'x' * 1000}|", number=number + 1)
        client.send("4", f"36={number + 1 + (number % 4 == 0)}|123=Y|", number=number)
    assert (client.session.state, client.session.next_in) == ("active", 20)


@pytest.mark.parametrize(("msg_type", "body"), [("D", "11=A|"), ("0", ""), ("4", "36=9|123=Y|")])
class TestALowNumber:
    def test_ends_the_session(self, client, msg_type, body):
        (logout,) = client.send(msg_type, body, number=1)
        assert logout[35] == "5" and logout[58].startswith("MsgSeqNum too low, expecting 2 but received 1")
        assert (client.delivered, client.session.state) == ([], "closing")

    def test_is_ignored_as_a_possible_duplicate(self, client, msg_type, body):
        assert client.send_again(msg_type, body, 1) == []
        assert (client.delivered, client.session.next_in, client.session.state) == ([], 2, "active")


@pytest.mark.parametrize(("number", "next_in"), [(1, 2), (2, 3)])
def test_a_possible_duplicate_needs_its_first_sending_time(client, number, next_in):
    answers = client.send("D", "11=A|", number=number, header={43: "Y"})
    assert picks(answers, 35, 45, 371, 373) == [f"35=3|45={number}|371=122|373=1"]
    assert (client.delivered, client.session.next_in) == ([], next_in)


def test_a_gap_fill_does_not(client):
    assert client.send("4", "36=9|123=Y|", header={43: "Y"}) == []
    assert client.session.next_in == 9


def test_a_first_sending_time_after_the_second_ends_the_session(client):
    answers = client.send("D", "11=A|", header={43: "Y", 122: stamp(1)})
    assert picks(answers, 35, 371, 373) == ["35=3|371=122|373=10", "35=5"]
    assert client.delivered == []


def test_a_possible_resend_is_for_the_application_to_judge(client):
    assert client.send("D", "11=A|") + client.send("D", "11=A|", header={97: "Y"}) == []
    assert client.delivered == ["A", "A"]


def test_an_early_gap_fill_waits_like_any_message(client):
    assert picks(client.send("4", "36=9|123=Y|", number=3), 35, 7) == ["35=2|7=2"]
    assert client.session.next_in == 2
    client.send("0", number=2)
    assert client.session.next_in == 9


@pytest.mark.parametrize("new_number", [0, 1, 2])
def test_a_gap_fill_must_move_forward(client, new_number):
    (reject,) = client.send("4", f"36={new_number}|123=Y|")
    assert reject.pick(35, 371, 373) == ("3", "36", "5") and "lower sequence number" in reject[58]
    assert client.session.next_in == 3


@pytest.mark.parametrize("flag", ["", "123=N|"])
@pytest.mark.parametrize("number", [0, 1, 2, 50])
@pytest.mark.parametrize(
    ("new_number", "answers", "next_in"), [(9, [], 9), (2, [], 2), (1, ["35=3|371=36|373=5"], 2)]
)
def test_a_reset_ignores_its_own_number_and_never_goes_back(
    client, flag, number, new_number, answers, next_in
):
    assert picks(client.send("4", f"36={new_number}|{flag}", number=number), 35, 371, 373) == answers
    assert client.session.next_in == next_in


@pytest.mark.parametrize("flag", ["", "123=Y|"])
def test_waiting_orders_that_the_client_skips_are_dropped_and_the_log_says_so(client, flag):
    client.send("D", "11=SKIPPED|", number=3)
    client.send("0", number=4)
    client.send("D", "11=KEPT|", number=5)
    client.send("4", f"36=5|{flag}", number=2)
    assert client.delivered == ["KEPT"]
    assert "skips 1 waiting application message" in client.session.notices[-1][1]


@pytest.mark.parametrize("header", [{}, {34: "000002"}, {43: "N", 97: "N"}, {50: "AAAA"}])
@pytest.mark.parametrize("skew_s", [120, 0])
def test_a_usual_order_in_any_engines_style_need_not_wait_at_the_barrier(header, skew_s):
    client = Initiator(skew_s=skew_s)
    client.log_on()
    assert client.session.accept(parse(client.encode("D", "11=A|", header=header)))
