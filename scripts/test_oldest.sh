#!/usr/bin/env bash
# Runs the tests on the oldest versions that pyproject.toml allows. Argument: the dev venv's bin.
set -euo pipefail
bin=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The oldest NumPy and Numba have wheels for Python 3.11 and 3.12 only.
"$bin/uv" venv --quiet --python "${OLDEST_PYTHON:-$bin/python}" "$work/venv"
"$bin/python" scripts/oldest_requirements.py >"$work/requirements.txt"
"$bin/uv" pip install --quiet --compile-bytecode --python "$work/venv" \
  --requirement "$work/requirements.txt" --editable .
NUMBA_CACHE_DIR="$work/cache" "$work/venv/bin/python" -m pytest -q -n auto --maxprocesses 4 \
  --dist worksteal -m "not slow and not engines" --ignore tests/r_bridge
