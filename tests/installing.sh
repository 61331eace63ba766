#!/usr/bin/env bash
# Installs balsvc outside the checkout, from a built wheel and from a git URL, and checks that each does a job.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

"$root/.venv/bin/python" -m build --wheel --outdir dist "$root" >/dev/null
python3 -m venv env
for source in "$(echo dist/*.whl)" "git+file://$root"; do
    env/bin/pip uninstall -qy balsvc 2>/dev/null
    env/bin/pip install -q --disable-pip-version-check -c "$root/requirements/run.txt" "$source"
    (cd "$root" && .venv/bin/python -m tests.installed "$work")
    echo "Installed from $source: it serves, and balances the mulcher."
done
