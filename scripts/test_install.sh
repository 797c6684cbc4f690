#!/usr/bin/env bash
# Installs the wheel, the sdist and the last commit outside the checkout, and runs the demo on each.
# Argument: the dev venv's bin.
set -euo pipefail
bin=$(cd "$1" && pwd)
git_url="git+file://$PWD@$(git rev-parse HEAD)"
work=$(mktemp -d)
trap 'chmod -R u+w "$work"; rm -rf "$work"' EXIT

"$bin/uv" build --quiet --python "$bin/python" --out-dir "$work/dist"
"$bin/python" examples/doctor_visits.py >"$work/expected"
cp examples/doctor_visits.py "$work"
cd "$work"

install() {
  "$bin/uv" venv --quiet --python "$bin/python" "$1"
  "$bin/uv" pip install --quiet --python "$1" "$2" statsmodels
}

install sdist dist/*.tar.gz
install git "$git_url"
install wheel dist/*.whl
for source in sdist git; do
  "$source/bin/python" doctor_visits.py | diff expected -
  echo "the demo runs from the $source install"
done

plot='import pandas_randci as rc; rc.plotting.forest(rc.interval([1, 2, 4], rng=1)).figure.savefig("a.png")'
(sdist/bin/python -c "$plot" 2>&1 || true) | grep -qF 'pip install ".[plot]"'
"$bin/uv" pip install --quiet --python sdist "$(echo dist/*.tar.gz)[plot]"
sdist/bin/python -c "$plot"
echo "a plot asks for the extra, and is drawn once that is installed"

for source in sdist git wheel; do
  mkdir "$source/library"
  R CMD INSTALL --library="$source/library" "$source"/lib/python*/site-packages/r_bridge/randci \
    >r.log 2>&1 || { cat r.log; exit 1; }
  R_LIBS="$source/library" RETICULATE_PYTHON="$work/$source/bin/python" Rscript -e \
    'stopifnot(randci::randci_interval(chickwts, "weight", by = "feed")$status == "ok")'
  echo "the R package runs from the $source install"
done

package=$(echo wheel/lib/python*/site-packages)
test -f "$package/pandas_randci/py.typed"
mkdir home
chmod -R a-w home "$package/pandas_randci"
# Root ignores permissions unless it gives up the right to.
restricted=(env -u NUMBA_CACHE_DIR -u XDG_CACHE_HOME "HOME=$work/home")
if [ "$(id -u)" = 0 ]; then
  restricted=(setpriv --bounding-set=-dac_override --inh-caps=-dac_override "${restricted[@]}")
fi
if "${restricted[@]}" touch home/probe 2>/dev/null; then
  echo "could not make a read-only home folder" >&2
  exit 1
fi
"${restricted[@]}" wheel/bin/python doctor_visits.py | diff expected -
echo "the demo runs from the wheel, with no folder to write to"
