#!/bin/sh
# Installs what the engine tests need and lack: Java for Spark, and a PostgreSQL server.
set -eu

set --
command -v java >/dev/null || set -- "$@" default-jre-headless
ls /usr/lib/postgresql/*/bin/initdb >/dev/null 2>&1 || command -v initdb >/dev/null ||
    set -- "$@" postgresql
[ $# -gt 0 ] || exit 0

as_root=
[ "$(id -u)" = 0 ] || as_root="sudo -n"
if ! { $as_root apt-get update &&
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "$@"; }
then
    echo "Install Java 17 or later and PostgreSQL (on Debian: $*), and run this again." >&2
    exit 1
fi
