"""Run mrxsim or its tests from a clone. What they need is installed into .venv the first time.

python3 scripts/run.py serve      or any other mrxsim command, with its options
python3 scripts/run.py test       all of them in parallel, or with your own pytest options
python3 scripts/run.py install    only install, with the test and lint tools
"""

import fcntl
import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = str(VENV / "bin" / "python")
OLDEST_PYTHON = (3, 11)
IN_PARALLEL = ["--numprocesses=logical", "--maxprocesses=4", "--dist=loadfile"]


def install(extras):
    inputs = [bytes(ROOT), (ROOT / "pyproject.toml").read_bytes(), (ROOT / "constraints.txt").read_bytes()]
    fingerprint = hashlib.sha256(b"\0".join(inputs)).hexdigest()
    VENV.mkdir(exist_ok=True)
    with (VENV / "mrxsim-installed").open("a+") as stamp:
        # `smoke` in a second terminal waits here while `serve` installs.
        fcntl.flock(stamp, fcntl.LOCK_EX)
        stamp.seek(0)
        done = set(stamp.read().split()) if os.path.exists(PYTHON) else set()
        if done >= {fingerprint, *extras}:
            return
        print(f"Installing into {VENV}", file=sys.stderr)
        if fingerprint not in done:
            done = set()
        stamp.truncate(0)
        if not (os.path.exists(PYTHON) and (VENV / "bin" / "pip").exists()):
            step([sys.executable, "-m", "venv", str(VENV)], "On Debian and Ubuntu, install python3-venv.")
        target = f".[{','.join(extras)}]" if extras else "."
        pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        step([*pip, "--constraint", "constraints.txt", "--editable", target], "Run this again to retry.")
        stamp.write(" ".join({*done, fingerprint, *extras}))


def step(command, advice):
    if subprocess.run(command, cwd=ROOT, stdout=sys.stderr).returncode:
        sys.exit(f"Could not install. {advice}")


def main(arguments):
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"mrxsim needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if not arguments:
        print(__doc__)
    elif arguments == ["install"]:
        install(["test", "lint"])
    elif arguments[0] == "test":
        install(["test"])
        os.chdir(ROOT)
        os.execv(PYTHON, [PYTHON, "-m", "pytest", *(arguments[1:] or IN_PARALLEL)])
    else:
        install([])
        os.execv(PYTHON, [PYTHON, "-m", "mrxsim", *arguments])


if __name__ == "__main__":
    main(sys.argv[1:])
