import pytest

from tests.support.session import picks, stamp


def have_sent(client, types):
    """One message of each of these types, numbered from 2."""
    for msg_type in types:
        client.session.send(msg_type, "58=x\x01")
    return client.output()


def resent(client, begin, end, **parts):
    return picks(client.send("2", f"7={begin}|16={end}|", **parts), 35, 34, 36)


def test_reports_and_rejects_come_again_and_each_run_of_other_messages_is_one_gap_fill(client):
    have_sent(client, "08125A43j")
    assert resent(client, 1, 0) == [
        "35=4|34=1|36=3",
        "35=8|34=3",
        "35=4|34=4|36=9",
        "35=3|34=9",
        "35=j|34=10",
    ]


def test_a_gap_fill_is_marked_as_one(client):
    client.wait(5)
    assert picks(client.send("2", "7=1|16=1|"), 35, 34, 43, 52, 122, 123, 36) == [
        f"35=4|34=1|43=Y|52={stamp(5)}|122={stamp(0)}|123=Y|36=2"
    ]


def test_a_gap_fill_stops_at_the_end_of_the_range(client):
    have_sent(client, "8" * 16 + "0" * 33)
    assert resent(client, 10, 20) == [*(f"35=8|34={n}" for n in range(10, 18)), "35=4|34=18|36=21"]


def test_a_range_that_ends_in_a_heartbeat_ends_in_a_gap_fill(client):
    have_sent(client, "8" * 25 + "0")
    assert resent(client, 26, 27) == ["35=8|34=26", "35=4|34=27|36=28"]


@pytest.mark.parametrize("end", [0, 999_999, 3, 4])
def test_an_open_or_distant_end_means_the_last_message(client, end):
    have_sent(client, "88")
    assert resent(client, 2, end) == ["35=8|34=2", "35=8|34=3"]


def test_999999_means_the_last_message_in_a_longer_session_too(client):
    client.session.next_out = 999_999
    have_sent(client, "88")
    assert resent(client, 999_999, 999_999) == ["35=8|34=999999", "35=8|34=1000000"]


def test_only_the_marks_of_a_resend_differ(client):
    client.session.send("W", "57=AAAA\x01268=2\x01269=0\x01270=1.0\x01269=1\x01270=1.10\x0158=\xe9=\x01")
    (first,) = client.output()
    client.wait(1_000)
    for _ in range(2):
        (again,) = client.send("2", "7=2|16=2|")
        kept = [[pair for pair in m.pairs if pair[0] not in (9, 10, 43, 52, 122)] for m in (first, again)]
        assert kept[0] == kept[1]
        assert again.pick(43, 52, 122) == ("Y", stamp(1_000), stamp(0))


def test_a_resend_uses_no_new_number(client):
    resent(client, 1, 0)
    assert picks(client.send("1", "112=T|"), 34) == ["34=2"]


def test_a_request_behind_our_own_gap_is_served_once_and_our_gap_is_asked_for_once(client):
    for _ in range(3):
        client.send("0")
    have_sent(client, "8")
    assert resent(client, 2, 0, number=8) == ["35=8|34=2", "35=2|34=3"]
    assert resent(client, 2, 2, number=9) == ["35=8|34=2"]
    assert client.send_again("4", "36=8|123=Y|", 5) == []
    assert client.session.next_in == 10


@pytest.mark.parametrize(("begin", "end", "tag"), [(0, 0, 7), (4, 0, 7), (3, 2, 16)])
def test_an_impossible_range_is_rejected(client, begin, end, tag):
    have_sent(client, "88")
    assert picks(client.send("2", f"7={begin}|16={end}|"), 35, 371, 373) == [f"35=3|371={tag}|373=5"]
