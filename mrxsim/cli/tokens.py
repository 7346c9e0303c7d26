"""The control API's token. It has no flag, because other users of a machine can read a command line."""

import os
import re

from mrxsim.cli.common import WRONG_USAGE, fail


def given_token() -> str:
    """Empty if there is none. A secret that was read from a file often ends in a newline."""
    token = os.environ.get("MRXSIM_TOKEN", "").strip()
    if not re.fullmatch(r"[!-~]*", token):
        fail("MRXSIM_TOKEN must be printable ASCII without spaces, to fit an HTTP header", WRONG_USAGE)
    return token
