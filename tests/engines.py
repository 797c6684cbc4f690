"""An Arrow table served as a query of each engine. Servers listen on 127.0.0.1 only."""

import contextlib
import datetime
import decimal
import glob
import itertools
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from unittest import mock

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

IS_DUCKDB_1 = duckdb.__version__.startswith("1.")
LOOPBACK = "127.0.0.1"
_numbers = itertools.count()


@contextlib.contextmanager
def polars():
    yield lambda table: pl.from_arrow(table).lazy()


def summed_in_duckdb(connection, table):
    """Version 1 cannot tell an Arrow table from a stream, so it would hand us the rows."""
    relation = connection.from_arrow(table)
    if not IS_DUCKDB_1:
        return relation
    relation.create(name := f"table{next(_numbers)}")
    return connection.table(name)


@contextlib.contextmanager
def duck():
    with duckdb.connect() as connection:
        yield lambda table: summed_in_duckdb(connection, table)


@contextlib.contextmanager
def sqlite():
    import ibis

    backend = ibis.sqlite.connect()

    def load(table):
        # Its names ignore case, and Ibis' own upload would round large integers beside a NULL.
        name, stored = f"table{next(_numbers)}", [f"c{place}" for place in range(table.shape[1])]
        schema = ibis.Schema.from_pyarrow(table.rename_columns(stored).schema)
        created = backend.create_table(name, schema=schema)
        columns = ([_for_sqlite(value) for value in column.to_pylist()] for column in table.columns)
        insert = f"INSERT INTO {name} VALUES ({', '.join('?' * len(stored))})"
        with backend.con:
            backend.con.executemany(insert, zip(*columns, strict=True))
        return created.rename(dict(zip(table.column_names, stored, strict=True)))

    yield load
    backend.disconnect()


def _for_sqlite(value):
    return str(value) if isinstance(value, datetime.date | decimal.Decimal) else value


@contextlib.contextmanager
def spark(for_tiny_tables=True):
    from pyspark.sql import SparkSession

    settings = {
        "spark.driver.bindAddress": LOOPBACK,
        "spark.driver.host": LOOPBACK,
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "2",
        # Generating code for each tiny query would take most of the time.
        "spark.sql.codegen.wholeStage": str(not for_tiny_tables).lower(),
    }
    environment = {"SPARK_LOCAL_IP": LOOPBACK, "PYSPARK_PYTHON": sys.executable}
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, environment):
        settings["spark.sql.warehouse.dir"] = folder
        master = "local[1]" if for_tiny_tables else "local[*]"
        session = SparkSession.builder.master(master).config(map=settings).getOrCreate()

        def load(table):
            path = f"{folder}/{next(_numbers)}.parquet"
            pq.write_table(
                table.rename_columns([f"c{place}" for place in range(table.shape[1])]), path
            )
            return session.read.parquet(path).toDF(*table.column_names)

        yield load
        session.stop()


@contextlib.contextmanager
def postgres_server():
    """The port of a new server."""
    initdb = max(glob.glob("/usr/lib/postgresql/*/bin/initdb"), default=shutil.which("initdb"))
    assert initdb, "PostgreSQL is not installed. Run make test-engines."
    pg_ctl = os.path.join(os.path.dirname(initdb), "pg_ctl")
    with socket.socket() as probe:
        probe.bind((LOOPBACK, 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root.
        if user:
            shutil.chown(folder, user)

        def run(*command):
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        options = f"-h {LOOPBACK} -p {port} -c unix_socket_directories= -c fsync=off -c jit=off"
        run(initdb, "-D", "data", "-U", "tester", "-A", "trust", "-E", "UTF8", "--no-sync")
        run(pg_ctl, "-D", "data", "-l", "log", "-o", options, "-w", "start")
        try:
            yield port
        finally:
            run(pg_ctl, "-D", "data", "-m", "immediate", "-w", "stop")


@contextlib.contextmanager
def postgres():
    import ibis
    from psycopg import sql

    with postgres_server() as port:
        backend = ibis.postgres.connect(
            host=LOOPBACK, port=port, user="tester", database="postgres"
        )

        def load(table):
            # Ibis' own upload would turn NaN into NULL.
            name = f"table{next(_numbers)}"
            created = backend.create_table(name, schema=ibis.Schema.from_pyarrow(table.schema))
            command = sql.SQL("COPY {} FROM STDIN").format(sql.Identifier(name))
            with backend.con.cursor() as cursor, cursor.copy(command) as copy:
                for row in zip(*map(pa.ChunkedArray.to_pylist, table.columns), strict=True):
                    copy.write_row(row)
            backend.con.commit()
            return created

        yield load
        backend.disconnect()


ENGINES = {"polars": polars, "duckdb": duck, "sqlite": sqlite, "spark": spark, "postgres": postgres}


def engine_cases(*names):
    """Parameters for these engines, of which the servers are left to `make test-engines`."""
    on_a_server = {
        name: [pytest.mark.engines, pytest.mark.xdist_group(name)] for name in ("spark", "postgres")
    }
    return [pytest.param(name, marks=on_a_server.get(name, ())) for name in names]
