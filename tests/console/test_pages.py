"""How the console's files are served, and to whom."""

import re
import tomllib

from tests.support.api import api_client
from tests.support.process import ROOT

CONTROL = ROOT / "mrxsim" / "control"
FILES = sorted(path for path in (CONTROL / "console").rglob("*") if path.is_file())
BEARER = {"Authorization": "Bearer sesame"}


async def test_every_page_forbids_other_origins_and_markup_from_strings(venue):
    api = api_client(venue, "sesame")
    for response in (await api.get("/"), await api.get("/docs"), await api.get("/", headers=BEARER)):
        policy = dict(part.split(" ", 1) for part in response.headers["Content-Security-Policy"].split("; "))
        assert (policy["default-src"], policy["frame-ancestors"]) == ("'none'", "'none'")
        assert policy["require-trusted-types-for"] == "'script'"
        assert re.fullmatch("'self'|'sha256-[^']+'", policy["script-src"])
        assert "://" not in response.text


async def test_without_the_token_there_is_only_the_sign_in_page(venue):
    api = api_client(venue, "sesame", cookies={"mrxsim-console": "guess"})
    page = await api.get("/")
    assert (page.status_code, page.headers["WWW-Authenticate"]) == (401, "Bearer")
    assert "Sign in" in page.text and "main.js" not in page.text
    for response in (await api.get("/console/main.js"), await api.post("/console/pass")):
        assert response.status_code == 401 and "set-cookie" not in response.headers


async def test_the_cookie_opens_the_consoles_files_and_nothing_else(venue):
    api = api_client(venue, "sesame")
    cookie = (await api.post("/console/pass", headers=BEARER)).headers["set-cookie"]
    assert "HttpOnly" in cookie and "SameSite=strict" in cookie and "sesame" not in cookie
    assert "main.js" in (await api.get("/")).text
    assert (await api.get("/console/main.js")).headers["Content-Type"].startswith("text/javascript")
    for path in ("/api/v1/summary", "/metrics"):
        assert (await api.get(path)).status_code == 401
    assert (await api.post("/api/v1/reset")).status_code == 401


async def test_only_the_consoles_own_files_are_served(venue):
    api = api_client(venue)
    for name in ("%2e%2e/pages.py", "views", "", "missing.js", "%00"):
        assert (await api.get(f"/console/{name}")).status_code == 404
    assert (await api.get("/", headers={"Host": "other.test"})).status_code == 403


def test_every_file_is_package_data():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    packed = {path for glob in settings["package-data"]["mrxsim.control"] for path in CONTROL.glob(glob)}
    assert FILES and set(FILES) <= packed
