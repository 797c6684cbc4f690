#!/bin/sh
# Lints all R code, by r_bridge/.lintr. Exits with 1 on any lint.
set -eu
cd "$(dirname "$0")/../r_bridge"

# lintr finds the functions that one file takes from another in the installed package.
library=$(mktemp -d)
trap 'rm -rf "$library"' EXIT
if ! R CMD INSTALL --no-docs --no-byte-compile -l "$library" randci >"$library/log" 2>&1; then
    cat "$library/log" >&2
    exit 1
fi

R_LIBS="$library${R_LIBS:+:$R_LIBS}" Rscript -e '
options(lintr.linter_file = normalizePath(".lintr"))
lints <- lintr::lint_dir(".")
print(lints)
quit(status = as.integer(length(lints) > 0))'
