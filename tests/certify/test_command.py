"""`mrxsim certify`, and the report in each format."""

import asyncio
import json
import signal
import sys
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from mrxsim.cli import app
from mrxsim.cli.api import Api
from mrxsim.client.session import FixClient
from tests.certify.api import api_client
from tests.certify.reference import Reference
from tests.support.api import get, listening
from tests.support.process import ROOT, venue_process
from tests.support.venues import VENUE_FILE

HOSTILE = '<script>alert(1)</script>\x1b[2J\x07\x9b&"]]>'
CASE = '[[cases]]\nid = "mine"\nsuite = "desk"\ntitle = "Mine"\n'
ORDER = 'steps = [{ send = "35=D" }]\n'
NAMED = 'steps = [{ send = "35=D", as = "a" }, '


def certify(*arguments):
    return CliRunner().invoke(app, ["certify", *map(str, arguments)])


def test_the_list_needs_no_venue_and_gives_away_no_answer():
    cases = json.loads(certify("list", "--json").stdout)
    assert len({case["id"] for case in cases}) == len(cases) >= 60
    assert all(case["title"] and case["steps"] for case in cases)
    assert "expected" not in json.dumps(cases) and '"answer":' not in json.dumps(cases)
    assert {
        case["suite"] for case in json.loads(certify("list", "--json", "--suite", "busts,orders").stdout)
    } == {"busts", "orders"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "it is empty"),
        ("[[cases]\n", "line 1"),
        (CASE + 'step = [{ send = "35=D" }]', "cases[mine].step: unknown key; the nearest is steps"),
        (CASE + 'steps = [{ send = "35=D|38" }]', "steps[#1].send: '38' is not tag=value"),
        (CASE + 'steps = [{ send = "38=1" }]', "send starts with MsgType(35)"),
        (CASE + 'steps = [{ send = "35=D|44={p6}" }]', "step 1: 'p6' is unknown"),
        (CASE + 'steps = [{ send = "35=S" }]', "order sessions do not send a Quote"),
        (CASE + 'steps = [{ do = "hallt" }]', "the nearest is halt"),
        (CASE + 'steps = [{ do = "halt" }]', "so the case could not fail"),
        (CASE + 'steps = [{ do = "order", size = 1 }]', "order needs side"),
        (CASE + 'steps = [{ send = "35=D", do = "halt" }]', "exactly one of"),
        (CASE + 'steps = [{ ask = "position", of = "a", answer = "1" }]', "no earlier step has as = 'a'"),
        (CASE + ORDER + 'wrong = [{ sent = "35=D 1=X" }]', "put | between fields"),
        (CASE + ORDER + 'wrong = [{ sent = "35=D\\u00011=X" }]', "put | between fields"),
        (CASE + ORDER + 'wrong = [{ sent = "35=D,38=10" }]', "put | between fields"),
        (CASE + ORDER + 'wrong = [{ sent = "35=D|38=>100" }]', "OrderQty(38) takes a number"),
        (CASE + ORDER + 'wrong = [{ sent = "35=D|1=!,X" }]', "does not stand alone"),
        (CASE + ORDER + 'wrong = [{ sent = "35=8|150=8" }]', "which no client sends"),
        (CASE + ORDER + 'wrong = [{ received = "35=D" }]', "the venue sends no 35=D"),
        (CASE + 'steps = [{ send = "35=D|1={firm" }]', "a brace without its pair"),
        (CASE + 'steps = [{ send = "35=D,8" }]', "send starts with MsgType(35)"),
        (CASE + NAMED + '{ do = "bust", of = "a" }]', "bust takes no of"),
        (CASE + NAMED + '{ do = "skip", size = 5 }]', "skip takes no size"),
        (
            CASE + NAMED + '{ do = "order", side = "buy", size = 1, price = "1", as = "b" }]',
            "order takes no as",
        ),
        (CASE + NAMED + '{ ask = "status", of = "a", answer = "done" }]', "open, filled, cancelled or"),
        (CASE + NAMED + '{ ask = "position", of = "a", answer = "flat" }]', "is a number"),
        (
            CASE + NAMED + '{ ask = "position", of = "a", answer = "0" }]\nright = [{ fact = "accepted" }]',
            "no right",
        ),
        (
            CASE.replace("mine", "orders-ioc") + 'steps = [{ send = "35=D" }]',
            "two cases have the id orders-ioc",
        ),
    ],
)
def test_a_wrong_file_of_cases_names_the_cause(tmp_path, text, words):
    (tmp_path / "own.toml").write_text(text)
    ran = certify("list", "--cases", tmp_path / "own.toml")
    assert ran.exit_code == 2 and words in ran.stderr, ran.stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_windows_is_read(tmp_path, encoding):
    (tmp_path / "own.toml").write_text(CASE + 'steps = [{ send = "35=D" }]', encoding, newline="\r\n")
    assert "Mine" in certify("list", "--suite", "desk", "--cases", tmp_path / "own.toml").stdout


@pytest.mark.parametrize(
    "arguments",
    [
        ("report", "--format", "pdf"),
        ("report", "--suite", "order"),
        ("report", "--output", ROOT / "no" / "such.html"),
        ("run", "--time-limit", "0"),
        ("run", "--answer", "busts-position=6"),
        ("run", "--answer", "busts-position.position="),
    ],
)
def test_wrong_usage_is_found_before_any_call(arguments):
    assert certify(*arguments).exit_code == 2


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.text += data


async def test_a_clients_text_stays_text_in_every_format(venue, tmp_path):
    client = await venue.log_on()
    await client.buy("1@1.00", {11: "<b>A</b>", 58: HOSTILE.encode("latin-1"), 77: None})
    async with listening(venue) as port:

        async def report(*arguments):
            return await asyncio.to_thread(certify, "report", "--http-port", port, *arguments)

        runs = {kind: await report("--format", kind) for kind in ("text", "json", "junit", "html")}
        to_file = await report("--case", "session-logon", "--format", "json", "-o", tmp_path / "r.json")
        unknown = await report("--session", "NOPE")
    assert (to_file.exit_code, to_file.stdout, unknown.exit_code) == (0, "", 2)
    assert json.loads((tmp_path / "r.json").read_text())["passed"]
    shown = '<script>alert(1)</script>\\x1b[2J\\x07\\x9b&"]]>'
    for ran in runs.values():
        assert ran.exit_code == 1 and ran.stdout.replace("\n", "").isprintable()
        assert "s conformance test" in ran.stdout
    assert shown in runs["text"].stdout
    cases = json.loads(runs["json"].stdout)["cases"]
    assert any(HOSTILE in line["message"] for case in cases for line in case["evidence"])
    page = Page(runs["html"].stdout)
    assert shown in page.text and not page.tags & {"script", "link", "img"}
    root = ElementTree.fromstring(runs["junit"].stdout)
    assert shown in "".join(root.itertext())
    failures = sum(c["status"] == "failed" or (c["required"] and c["status"] != "passed") for c in cases)
    assert (root.get("tests"), root.get("failures")) == (str(len(cases)), str(failures))


def _heed_hangups():
    """The tests themselves may be running under nohup."""
    signal.signal(signal.SIGHUP, signal.SIG_DFL)


async def guided(venue, *arguments, typed=b"", interrupt=None):
    """The real command, while a client does the steps that it shows."""
    client, done = Reference(venue, "ORD1"), 0
    async with listening(venue) as port, asyncio.timeout(60):
        api = Api("127.0.0.1", port, "")
        command = [sys.executable, "-m", "mrxsim", "certify", "run", "--http-port", str(port), *arguments]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), asyncio.subprocess.PIPE)
        process = await asyncio.create_subprocess_exec(
            *command, "--format", "json", cwd=ROOT, preexec_fn=_heed_hangups if interrupt else None, **pipes
        )
        if interrupt:
            await process.stderr.readuntil(b"Log on.")
            process.send_signal(interrupt)
        ended = asyncio.create_task(process.communicate(typed))
        while not ended.done():
            for run in (
                [] if interrupt else (await asyncio.to_thread(api.get, "/api/v1/certification/runs"))["runs"]
            ):
                if run["step"] and run["step"]["id"] != done:
                    done = run["step"]["id"]
                    await client.do(run["step"])
            await asyncio.sleep(0.02)
    output, steps = ended.result()
    return process.returncode, [case["status"] for case in json.loads(output)["cases"]], steps.decode()


async def test_a_person_types_the_answers(venue):
    code, statuses, steps = await guided(venue, "--case", "orders-partial-fill", typed=b"7\n-3\n")
    assert (code, statuses) == (0, ["passed"])
    assert "What net position does your system hold" in steps


async def test_an_unattended_run_takes_given_answers(venue, tmp_path):
    (tmp_path / "answers.json").write_text('{"busts-position.position": 10, "orders-fill.state": "filled"}')
    code, statuses, steps = await guided(
        venue,
        *("--unattended", "--case", "cancels-replace-size,busts-position"),
        *("--answer", "cancels-replace-size.open_size=6", "--answers", str(tmp_path / "answers.json")),
    )
    assert (code, statuses) == (1, ["passed", "failed"])
    assert "the nearest is orders-fill.status" in steps


@pytest.mark.parametrize("name", [name for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)])
async def test_a_run_that_is_ended_still_reports(venue, name):
    code, statuses, _ = await guided(
        venue, "--unattended", "--case", "orders-ioc", interrupt=getattr(signal, name)
    )
    assert (code, statuses) == (1, ["not run"])


async def test_a_venue_that_stops_during_a_halt_case_restarts_open(start_venue, tmp_path):
    with venue_process("--config", VENUE_FILE, "--data-dir", tmp_path) as venue:
        api = Api("127.0.0.1", venue.http_port, "")
        with FixClient("127.0.0.1", venue.fix_port, "ORD1", 30) as client:
            client.log_on()
            state = api.send("POST", "/api/v1/certification/runs", {"session": "ORD1", "suites": ["opening"]})
            while state["step"] is None:
                state = api.get("/api/v1/certification/runs/1", after=state["version"])
        assert api.get("/api/v1/underlyings")["underlyings"][0]["state"] == "halted"
    series = (await get(api_client(await start_venue(data_dir=tmp_path)), "/series"))["series"]
    assert {row["state"] for row in series} == {"open"}
