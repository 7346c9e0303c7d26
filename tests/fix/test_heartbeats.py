import pytest

from tests.support.session import Initiator, picks


def test_a_silent_client_gets_a_heartbeat_a_test_request_and_at_last_a_logout(client):
    assert picks(client.wait(3_600_000), 35, 52) == [
        "35=0|52=20270104-15:00:30.000",
        "35=1|52=20270104-15:00:36.000",
        "35=0|52=20270104-15:01:06.000",
        "35=5|52=20270104-15:01:30.000",
    ]
    assert client.session.state == "closing"
    assert client.session.notices == [("session-ended", "Heartbeat timeout: no message for 90 s")]


def test_anything_we_send_puts_off_our_heartbeat(client):
    client.wait(20_000)
    client.send("1", "112=T|")
    assert client.wait(29_999) == []
    assert picks(client.wait(1), 35, 112) == ["35=0"]


def test_a_test_request_is_answered_with_its_id(client):
    assert picks(client.send("1", "112=a=b \xe9|"), 35, 112) == ["35=0|112=a=b \xe9"]


def test_a_heartbeat_needs_no_answer(client):
    assert (client.send("0"), client.session.next_in) == ([], 3)


@pytest.mark.parametrize(("msg_type", "number"), [("0", 2), ("D", 2), ("D", 9)])
def test_any_message_answers_our_test_request(client, msg_type, number):
    client.wait(89_999)
    client.send(msg_type, number=number)
    assert "35=1" in picks(client.wait(89_999), 35)
    assert client.session.state == "active"


def test_an_interval_of_zero_turns_it_all_off():
    client = Initiator()
    assert picks(client.log_on("98=0|108=0|"), 108) == ["108=0"]
    assert (client.wait(86_400_000), client.session.state) == ([], "active")


def test_nothing_is_sent_to_a_client_that_is_away(client):
    client.session.disconnected()
    assert (client.wait(3_600_000), client.session.next_out) == ([], 2)


def test_an_early_tick_does_nothing(client):
    client.wait(29_999)
    client.session.tick()
    assert client.output() == []


@pytest.mark.parametrize(("interval", "silence_ms"), [(30, 100), (0, 15_000), (1, 99_999)])
def test_a_configured_silent_period_replaces_the_three_intervals(interval, silence_ms):
    client = Initiator(silence_ms=silence_ms)
    client.log_on(f"98=0|108={interval}|")
    client.wait(silence_ms - 1)
    client.send("0")
    client.wait(silence_ms - 1)
    assert client.session.state == "active"
    (logout,) = client.wait(1)
    assert logout[35] == "5" and f"{silence_ms} ms, this session's silence_ms" in logout[58]
    assert client.session.state == "closing"


def test_a_configured_silent_period_leaves_heartbeats_and_the_test_request():
    client = Initiator(silence_ms=15_000)
    client.log_on("98=0|108=10|")
    assert picks(client.wait(15_000), 35) == ["35=0", "35=1", "35=5"]
