#!/bin/sh
# Installs what the R tests need and lack: R, its packages, and the rpy2 that suits that R.
# Usage: scripts/setup_r.sh PYTHON
set -eu

python=${1:?Usage: scripts/setup_r.sh PYTHON}
r_packages="bit64 boot broom data.table dplyr ggplot2 haven lintr reticulate survey testthat"
r_packages="$r_packages hms knitr lubridate rlang rmarkdown survival tibble tidyselect units utf8 vctrs"
r_packages="$r_packages withr"

lacking_r_packages() {
    if command -v Rscript >/dev/null; then
        # shellcheck disable=SC2086
        Rscript -e 'cat(Filter(function(p) system.file(package = p) == "", commandArgs(TRUE)))' \
            $r_packages
    else
        echo "$r_packages"
    fi
}

has_rpy2() {
    "$python" -c 'import rpy2.robjects' >/dev/null 2>&1
}

has_python_headers() {
    "$python" -c 'import os, sys, sysconfig
sys.exit(not os.path.exists(os.path.join(sysconfig.get_path("include"), "Python.h")))'
}

# rpy2 is compiled against R and Python. R's own packages do not bring the compiler or headers.
lacking_build_tools() {
    command -v dpkg-query >/dev/null || return 0
    dpkg-query -W -f '${Status}' r-base-dev 2>/dev/null | grep -q 'ok installed' || echo r-base-dev
    has_python_headers || echo python3-dev
}

apt_install() {
    command -v apt-get >/dev/null || return 1
    as_root=
    if [ "$(id -u)" != 0 ]; then
        sudo -n true 2>/dev/null || return 1
        as_root="sudo -n"
    fi
    $as_root apt-get update &&
        $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "$@"
}

"$python" -c '' || exit
lacking=$(lacking_r_packages)
if [ -z "$lacking" ] && has_rpy2; then
    exit 0
fi

set --
for package in $lacking; do
    set -- "$@" "r-cran-$package"
done
if ! has_rpy2; then
    # shellcheck disable=SC2046
    set -- "$@" $(lacking_build_tools)
fi
if [ $# -gt 0 ] && ! apt_install "$@"; then
    cat >&2 <<MESSAGE
The R tests need software that could not be installed from here. On Debian or Ubuntu, run:
    sudo apt-get update && sudo apt-get install $*
Elsewhere, install R 4.1 or later with a C compiler, and these R packages: ${lacking:-(none lack)}.
Then run this again.
MESSAGE
    exit 1
fi

if ! has_rpy2; then
    # rpy2 3.6 calls R_getVar, which R has had since 4.5.
    rpy2=$(Rscript -e 'cat(if (getRversion() < "4.5") "rpy2>=3.5.17,<3.6" else "rpy2>=3.6")')
    # A wheel in pip's cache may have been compiled for another R.
    "$python" -m pip uninstall --quiet --yes rpy2 rpy2-rinterface rpy2-robjects 2>/dev/null
    "$python" -m pip install --quiet --no-cache-dir "$rpy2"
    "$python" -c 'import rpy2.robjects'
fi
