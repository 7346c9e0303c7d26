#!/usr/bin/env bash
# Install the last commit from a wheel, from a git URL, and with no compiler.
# Each must be the build that it should be, and serve and pass smoke outside the checkout.
set -euo pipefail

repository=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
venue=
trap '[ -z "$venue" ] || kill "$venue" 2>/dev/null; rm -rf "$work"' EXIT
cd "$work"
unset PYTHONPATH "${!MRXSIM_@}"

check() {
    local name=$1 build=$2 port=
    shift 2
    echo "== from $name"
    python3 -m venv "$name"
    "$name/bin/pip" install --quiet "$@"
    "$name/bin/mrxsim" --version | grep -F "($build)"
    "$name/bin/mrxsim" serve --fix-port 0 --http-port 0 2>"$name.log" &
    venue=$!
    for _ in $(seq 300); do
        port=$(sed -nE '/"ready"/s/.*"fix_port": ?([0-9]+).*/\1/p' "$name.log")
        if [ -n "$port" ] || ! kill -0 "$venue" 2>/dev/null; then break; fi
        sleep 0.2
    done
    [ -n "$port" ] || { cat "$name.log"; echo "The venue did not start."; exit 1; }
    "$name/bin/mrxsim" smoke --fix-port "$port"
    kill "$venue"
    wait "$venue"
    venue=
    # These load files and modules that serve does not.
    "$name/bin/mrxsim" dictionary >/dev/null
    "$name/bin/mrxsim" init >"$name.toml"
    "$name/bin/mrxsim" check "$name.toml"
    echo '8=FIX.4.2|9=5|35=0|10=161|' | { "$name/bin/mrxsim" decode || true; } | grep 'MsgSeqNum(34) is missing' >/dev/null
    "$name/bin/mrxsim" ctl --help >/dev/null
}

git clone --quiet "$repository" source
python3 -m venv builder
builder/bin/pip install --quiet build
builder/bin/python -m build --outdir dist source >build.log 2>&1 || { tail -n 30 build.log; exit 1; }
rm -rf source

check wheel compiled --constraint "$repository/constraints.txt" dist/*.whl
# Without the constraints, as a user would.
check git compiled "git+$(python3 -c 'import pathlib, sys; print(pathlib.Path(sys.argv[1]).as_uri())' "$repository")"
CC=no-such-compiler check sdist "plain Python" --no-cache-dir dist/*.tar.gz
echo "All three installs passed."
