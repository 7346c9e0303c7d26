from mrxsim import __version__
from mrxsim.exchange import market
from tests.support.process import run_mrxsim


def test_the_version_says_which_build_is_running():
    build = "plain Python" if market.__file__.endswith(".py") else "compiled"
    assert run_mrxsim("--version").stdout == f"mrxsim {__version__} ({build})\n"
