import json
import re

import httpx
import pytest
from cryptography.hazmat.primitives import serialization
from typer.testing import CliRunner

from mrxsim.cli import app
from mrxsim.tls import TlsError, client_context, server_context
from tests.support.certificates import write_certificates
from tests.support.process import ROOT, run_mrxsim, run_python, venue_process


def run(*words, **variables):
    unset = dict.fromkeys(f"MRXSIM_{name}" for name in ("HOST", "TOKEN", "CONFIG", "TLS", "TLS_CA"))
    return CliRunner().invoke(app, list(map(str, words)), env=unset | variables)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = write_certificates(tmp_path_factory.mktemp("tls"))
    (folder / "other").mkdir()
    write_certificates(folder / "other")
    key = serialization.load_pem_private_key((folder / "key.pem").read_bytes(), None)
    locked = serialization.BestAvailableEncryption(b"secret")
    (folder / "locked.pem").write_bytes(
        key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, locked)
    )
    (folder / "empty.pem").touch()
    return folder


@pytest.fixture(scope="module")
def served(files):
    with venue_process("--tls-cert", files / "cert.pem", "--tls-key", files / "key.pem") as venue:
        yield venue
        assert '"level": "error"' not in venue.log.read_text()


def test_smoke_ctl_and_load_connect(served, files):
    trust = ("--tls-ca", files / "ca.pem")
    for words in (
        ("smoke", "--fix-port", served.fix_port, *trust),
        ("ctl", "health", "--http-port", served.http_port, *trust),
        ("ctl", *trust, "sessions", "--http-port", served.http_port),
        ("load", "--fix-port", served.fix_port, "--rate", 500, "--duration", 0.2, *trust),
    ):
        result = run(*words)
        assert result.exit_code == 0, result.output
    assert run("ctl", "health", "--http-port", served.http_port, MRXSIM_TLS_CA=str(trust[1])).exit_code == 0


@pytest.mark.parametrize("command", ["smoke", "ctl health", "load"])
def test_a_client_says_why_it_cannot_connect(served, files, command):
    port = ("--http-port", served.http_port) if "ctl" in command else ("--fix-port", served.fix_port)
    for options, code, words in (
        ((), 1, "--tls"),
        (("--tls",), 1, "certificate is not trusted"),
        (("--tls-ca", files / "other" / "ca.pem"), 1, "certificate is not trusted"),
        (("--tls-ca", files / "ca.pem", "--host", "localhost"), 1, "not valid for 'localhost'"),
        (("--tls-ca", files / "key.pem"), 2, "holds no certificate"),
    ):
        result = run(*command.split(), *port, *options)
        assert (result.exit_code, words in result.stderr) == (code, True), result.output


def test_only_the_venues_own_https_origin_may_call(served, files):
    address = f"127.0.0.1:{served.http_port}"
    with httpx.Client(verify=client_context(files / "ca.pem"), trust_env=False) as browser:
        answers = [
            browser.get(f"https://{address}/api/v1/clock", headers={"Origin": f"{scheme}://{address}"})
            for scheme in ("https", "http")
        ]
    assert [answer.status_code for answer in answers] == [200, 403]


def test_the_images_health_check_follows_the_variable(served):
    check = json.loads(re.search(r"HEALTHCHECK .*? CMD (.*)", (ROOT / "Dockerfile").read_text())[1])[1:]
    port = {"MRXSIM_HTTP_PORT": str(served.http_port)}
    assert run_python(*check, **port, MRXSIM_TLS_CERT="cert.pem").returncode == 0
    assert run_python(*check, **port).returncode == 1


@pytest.mark.parametrize(
    ("certificate", "key", "words"),
    [
        ("none.pem", "key.pem", "none.pem: cannot read it"),
        ("cert.pem", "none.pem", "none.pem: cannot read it"),
        ("other", "key.pem", "other: "),
        ("empty.pem", "key.pem", "empty.pem: it holds no certificate"),
        ("key.pem", "cert.pem", "key.pem: it holds no certificate"),
        ("cert.pem", "cert.pem", "cert.pem: it holds no private key"),
        ("cert.pem", "other/key.pem", "key.pem: it is not the key of"),
        ("cert.pem", "locked.pem", "locked.pem: the key has a passphrase"),
    ],
)
def test_a_wrong_file_is_named(files, certificate, key, words):
    with pytest.raises(TlsError, match=words):
        server_context(files / certificate, files / key)


def test_one_file_may_hold_both_and_serve_refuses_a_wrong_one(files):
    assert server_context(files / "both.pem", files / "both.pem")
    for flag, words in (("--tls-key", "needs --tls-cert"), ("--tls-cert", "holds no certificate")):
        result = run_mrxsim("serve", "--fix-port", 0, "--http-port", 0, flag, files / "key.pem")
        assert result.returncode == 2 and words in result.stderr
