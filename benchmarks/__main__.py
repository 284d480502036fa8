"""Runs the benchmarks and prints a Markdown table."""

import argparse
import os
import tempfile
from collections.abc import Iterator
from itertools import count

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from benchmarks import (
    alerts,
    digest,
    engine,
    imports,
    isolation,
    late_events,
    memory,
    monitoring,
    qualifications,
    rebuilds,
    scale,
    start,
    throughput,
)
from benchmarks.figures import Figure
from tests.support.postgres import PROGRAMS, Postgres

ON_EACH_DATABASE = {
    "throughput": throughput.measure,
    "digest": digest.measure,
    "scale": scale.measure,
    "late_events": late_events.measure,
    "imports": imports.measure,
    "rebuilds": rebuilds.measure,
    "isolation": isolation.measure,
    "start": start.measure,
    "alerts": alerts.measure,
    "memory": memory.measure,
    "qualifications": qualifications.measure,
    "monitoring": monitoring.measure,
}
SUITES = ["engine", *ON_EACH_DATABASE]
DATABASES = ["SQLite", "PostgreSQL"]


def empty_databases(kind: str) -> Iterator[str]:
    """Yield the URLs of new databases of this kind, and remove them when closed."""
    if kind == "SQLite":
        with tempfile.TemporaryDirectory() as folder:
            yield from (f"sqlite:///{folder}/{number}.db" for number in count())
    else:
        postgres = Postgres()
        try:
            while True:
                yield postgres.new_database()
        finally:
            postgres.remove()


def show(database: str, figures: Iterator[Figure]) -> None:
    """Print each figure as a table row."""
    for figure in figures:
        print(f"| {figure.work} | {database} | {figure.cells()} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--suite", action="append", choices=SUITES, help="default: all")
    parser.add_argument("--database", action="append", choices=DATABASES, help="default: both")
    options = parser.parse_args()
    suites, kinds = options.suite or SUITES, options.database or DATABASES
    if "PostgreSQL" in kinds and not PROGRAMS:
        parser.error("PostgreSQL is not installed. Install it, or give --database SQLite.")
    print("| Work | Database | Result | Target | From |\n|---|---|---|---|---|")
    if "engine" in suites:
        show("none", engine.measure())
    for kind in kinds:
        databases = empty_databases(kind)
        for name, measure in ON_EACH_DATABASE.items():
            if name in suites:
                show(kind, measure(databases))
        databases.close()


main()
