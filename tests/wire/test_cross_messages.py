"""The shape of a NewOrderCross. A malformed one is refused whole, and leaves nothing behind."""

import pytest

from tests.support.api import get
from tests.support.auctions import AGENCY, CONTRA, cross, picks

ACKS = [("A", "0"), ("C", "0")]


def pim(*args, **changes):
    return cross("P", "50@1.10", *args, **changes)


def rejects(names, text):
    return [("8", name, "8", text) for name in names]


@pytest.mark.parametrize("first", [11, 54])
async def test_either_delimiter_starts_a_side_and_each_side_keeps_its_own_fields(firm, first):
    agency = {first: None} | dict(AGENCY) | {1: "CLIENT", 439: "123"}
    contra = {first: None} | dict(CONTRA) | {77: "C", 58: "note"}
    acks = await firm.ask("s", pim(sides=[agency, contra]))
    assert picks(acks, 11, 54, 204, 77, 1, 439, 58) == [
        ("A", "1", "0", "O", "CLIENT", "123", None),
        ("C", "2", "1", "C", None, None, "note"),
    ]


@pytest.mark.parametrize(
    ("pairs", "answer"),
    [
        (pim(sides=[AGENCY]), rejects("A", "INVALID CROSS")),
        (pim(sides=[AGENCY, CONTRA, dict(CONTRA) | {11: "D"}]), rejects("ACD", "INVALID CROSS")),
        (pim(contra={54: 1}), rejects("AC", "INVALID CROSS")),
        (pim(contra={11: "A"}), rejects("A", "DUPLICATE ORDER ID")),
        (pim({548: "X" * 21}), rejects("AC", "INVALID CROSS")),
        (pim(contra={11: "C" * 31}), rejects(["A", "C" * 31], "INVALID CLORDID")),
        (pim(contra={439: "ABC"}), rejects("AC", "INVALID CMTA NUMBER")),
        (pim({38: "1.5"}), rejects("AC", "INVALID VOLUME")),
        (pim({9373: "B"}), rejects("AC", "INVALID AUCTION ORDER")),
        (pim({9373: "X"}), rejects("AC", "FEATURE NOT SUPPORTED")),
        (pim({9043: 1, 9044: "1.05"}), rejects("AC", "INVALID AUCTION ORDER")),
        (pim(sides=[]), "j"),
        (pim({548: None}), "j"),
        (pim({44: None}), "j"),
        (pim({202: "101"}), "j"),
        (pim({9044: "1.05"}), "j"),
        (pim({9043: 2}), "j"),
        (pim(contra={204: None}), "j"),
        (pim(contra={204: 5}), "j"),
        (pim(contra={54: 9}), "3"),
        ([(552, 3) if tag == 552 else (tag, value) for tag, value in pim()], "3"),
    ],
)
async def test_a_malformed_cross_is_refused_whole_and_uses_up_no_id(venue, api, firm, pairs, answer):
    listeners = [await venue.log_on(name) for name in ("DAT1", "DRP1")]
    replies = await firm.ask("s", pairs)
    if isinstance(answer, str):
        assert picks(replies, 35) == [(answer,)]
    else:
        assert picks(replies, 35, 11, 150, 58) == answer
    assert [await listener.sync() for listener in listeners] == [[], []]
    assert (await get(api, "/auctions"))["auctions"] == []
    assert picks(await firm.ask("s", pim()), 11, 150, 37) == [("A", "0", "1"), ("C", "0", "2")]


async def test_a_used_clordid_refuses_the_other_side_and_leaves_its_own_order_alone(firm):
    await firm.buy("1@1.00", {11: "A"})
    assert picks(await firm.ask("s", pim()), 35, 11, 150, 58) == rejects("C", "DUPLICATE ORDER ID")
    assert picks(await firm.cancel("A"), 150) == [("4",)]


async def test_a_cross_sent_again_is_ignored_and_a_used_cross_id_is_rejected(venue, firm):
    assert picks(await firm.ask("s", pim()), 11, 150) == ACKS
    assert await firm.ask("s", pim()) == []
    again = await firm.ask("s", cross("F", "50@1.10", agency={11: "D"}, contra={11: "E"}))
    assert picks(again, 35, 11, 150, 58) == rejects("DE", "DUPLICATE ORDER ID")
    assert picks(await firm.buy("1@1.00", {11: "X"}), 150) == [("0",)]


async def test_a_v12_cross_is_refused_and_told_so(firm):
    (refusal,) = await firm.ask("s", pim({9373: None, 541: None, 549: 1, 550: 0, 200: "202712", 205: "17"}))
    assert refusal.pick(35, 380, 379) == ("j", "5", "X")
    assert "v12" in refusal[58]


@pytest.mark.parametrize(
    "stray", [{847: "?"}, {111: "x"}, {99: "x"}, {432: "x"}, {9203: "H"}, {9370: "x"}, {549: 1}], ids=str
)
async def test_a_tag_that_a_cross_does_not_have_is_ignored(firm, stray):
    assert picks(await firm.ask("s", pim(stray)), 11, 150) == ACKS
