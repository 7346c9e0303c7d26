#!/usr/bin/env bash
# Check examples/ci against the schemas of Compose, GitHub Actions and Kubernetes. The checkers bundle them.
set -euo pipefail
cd "$(dirname "$0")/../examples/ci"

tools=$(mktemp -d)
trap 'rm -rf "$tools"' EXIT
python3 -m venv "$tools"
"$tools/bin/pip" install --quiet check-jsonschema==0.39.0 kubernetes-validate==1.37.0

"$tools/bin/check-jsonschema" --builtin-schema vendor.compose-spec compose.yaml
"$tools/bin/check-jsonschema" --builtin-schema vendor.github-workflows github-actions.yml
"$tools/bin/kubernetes-validate" --strict kubernetes-*.yaml
