#!/usr/bin/env bash
# Build the image without a Docker engine, start the venue in it, and pass its health check and smoke.
# Needs root, buildah, debootstrap, and a Debian machine whose own release has Python 3.11 or later.
# The base comes from this machine's apt source, and the packages from its pip settings.
#
#     scripts/check_image.sh [ROOTFS]     ROOTFS keeps the base between runs
set -euo pipefail

fail() { echo "check_image: $*" >&2; exit 1; }
[ "$(id -u)" = 0 ] || fail "debootstrap needs root"
for tool in buildah debootstrap pgrep python3; do command -v "$tool" >/dev/null || fail "install $tool"; done

repository=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
rootfs=${1:-$work/rootfs}
venue=
cleanup() {
    if [ -n "$venue" ]; then kill "$venue" 2>/dev/null && wait "$venue" || true; fi
    rm -rf --one-file-system "$work"
}
trap cleanup EXIT
export BUILDAH_ISOLATION=chroot
buildah=(buildah --storage-driver vfs --root "$work/storage" --runroot "$work/run")

echo "== base"
if [ ! -x "$rootfs/usr/bin/python3" ]; then
    [ -z "$(ls -A "$rootfs" 2>/dev/null)" ] || fail "$rootfs is neither empty nor a base with python3"
    suite=$(. /etc/os-release && echo "$VERSION_CODENAME")
    mirror=$(apt-get indextargets --format '$(REPO_URI)' "Codename: $suite" "Origin: Debian" | sed -n 1p)
    [ -n "$mirror" ] || fail "apt knows no Debian source for $suite; run apt-get update"
    debootstrap --variant=minbase --include=ca-certificates,python3,python3-venv \
        "$suite" "$rootfs" "$mirror" >"$work/base.log" 2>&1 || fail "$(tail "$work/base.log")"
    rm -rf "$rootfs"/var/cache/apt/archives/*.deb
fi
container=$("${buildah[@]}" from scratch)
"${buildah[@]}" add --quiet "$container" "$rootfs" /
"${buildah[@]}" commit --quiet --rm "$container" mrxsim-base >/dev/null

echo "== build"
# How pip reaches its index is mounted for the build, so that it stays out of the image.
mkdir "$work/pip"
python3 -m venv "$work/venv"
"$work/venv/bin/pip" config list | python3 -c '
import ast, shutil, sys

folder = sys.argv[1]
listed = dict(line.split("=", 1) for line in sys.stdin)
with open(f"{folder}/pip.conf", "w") as conf:
    print("[global]", file=conf)
    for key in ("index-url", "extra-index-url", "trusted-host", "proxy", "cert"):
        found = [listed[name] for part in (":env:", "install", "global") if (name := f"{part}.{key}") in listed]
        value = ast.literal_eval(found[0]) if found else ""
        if key == "cert" and value:
            shutil.copy(value, f"{folder}/cert.pem")
            value = "/etc/xdg/pip/cert.pem"
        if value := " ".join(word for word in value.split() if not word.startswith("file:")):
            print(key, "=", value, file=conf)
' "$work/pip"
# The OCI format has no health check.
"${buildah[@]}" build --format docker --pull-never --build-arg BASE_IMAGE=mrxsim-base \
    --volume "$work/pip:/etc/xdg/pip:ro" --tag mrxsim "$repository" >"$work/build.log" 2>&1 ||
    fail "$(tail -n 30 "$work/build.log")"
"${buildah[@]}" images --format '{{.Name}} {{.Size}}'

echo "== run"
# `buildah run` applies the image's user and environment, but not its commands.
image_command() {
    "${buildah[@]}" inspect --type image mrxsim |
        python3 -c "import json, sys; c = json.load(sys.stdin)['Docker']['config']; print(*$1, sep='\n')"
}
mapfile -t start < <(image_command "c['Entrypoint'] + c['Cmd']")
mapfile -t health < <(image_command "c['Healthcheck']['Test'][1:]")
# A chroot shares this machine's ports.
read -r fix_port http_port < <(python3 -c '
import socket
print(*(server.getsockname()[1] for server in [socket.create_server(("127.0.0.1", 0)) for _ in "ab"]))')
container=$("${buildah[@]}" from --pull-never mrxsim)
inside=("${buildah[@]}" run --env "MRXSIM_FIX_PORT=$fix_port" --env "MRXSIM_HTTP_PORT=$http_port" "$container" --)

[ "$("${inside[@]}" id -u)" != 0 ] || fail "the image runs as root"
"${inside[@]}" mrxsim --version | grep -F '(compiled)' || fail "the image is not compiled"
"${inside[@]}" test -w /data || fail "the image's user cannot write to /data"
! "${inside[@]}" "${health[@]}" 2>/dev/null || fail "the health check passes with no venue"

"${inside[@]}" "${start[@]}" >"$work/venue.log" 2>&1 </dev/null &
venue=$!
deadline=$((SECONDS + 60))
until "${inside[@]}" "${health[@]}" 2>/dev/null; do
    [ $SECONDS -lt $deadline ] || fail "the venue did not become healthy: $(cat "$work/venue.log")"
    sleep 0.5
done
echo "healthy"
"${inside[@]}" mrxsim smoke
# A venue that listened on 127.0.0.1 alone would refuse this address.
"${inside[@]}" mrxsim smoke --host 127.0.0.2 >/dev/null

# buildah would turn SIGTERM into SIGKILL. Like `docker stop`, signal the container's first process.
first=$venue
while [[ $(ps -o args= -p "$first") == buildah* ]]; do first=$(pgrep --oldest --parent "$first"); done
echo "SIGTERM to $(ps -o args= -p "$first")"
kill -TERM "$first"
wait "$venue" || fail "SIGTERM ended the venue with status $?: $(cat "$work/venue.log")"
venue=
! "${inside[@]}" "${health[@]}" 2>/dev/null || fail "the venue outlived SIGTERM"
echo "The image passed."
