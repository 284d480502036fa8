"""Migrates a database to this release's schema. Several processes can safely start together."""

from functools import cache
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, exc

from stopline.errors import Conflict
from stopline.store.database import Database, unavailable

# The id of a PostgreSQL advisory lock: "STOP" in ASCII.
_MIGRATION_LOCK = 0x53544F50


def alembic_config() -> Config:
    """Return Alembic's configuration, for an installed package or a source checkout."""
    package = Path(__file__).resolve().parents[1]
    shipped = package / "migrations"
    folder = shipped if shipped.is_dir() else package.parents[1] / "migrations"
    config = Config()
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


@cache
def _known_revisions() -> list[str]:
    """Return the revisions of this release's migrations, newest first."""
    scripts = ScriptDirectory.from_config(alembic_config())
    return [script.revision for script in scripts.walk_revisions()]


def migrate(database: Database) -> None:
    """Update the schema, and drop unfinished staged changes. Refuse a later release's schema."""
    _apply_migrations(database)
    database.discard_abandoned()


def _apply_migrations(database: Database) -> None:
    """Apply all missing migrations in one transaction."""
    config, known = alembic_config(), _known_revisions()
    try:
        with database.engine.connect() as connection:
            if _checked_revision(connection, database, known) == known[0]:
                return
            try:
                _begin_exclusive(connection, database.backend)
                _checked_revision(connection, database, known)
                config.attributes["connection"] = connection
                command.upgrade(config, "head")
                connection.connection.commit()
            except BaseException:
                connection.invalidate()
                raise
    except exc.DBAPIError as error:
        raise unavailable(error) from error


def _begin_exclusive(connection: Connection, backend: str) -> None:
    """Begin a transaction that waits for any other process that is migrating."""
    if backend == "sqlite":
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    else:
        connection.exec_driver_sql("BEGIN ISOLATION LEVEL READ COMMITTED")
        connection.exec_driver_sql("SET LOCAL lock_timeout = 0")
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})")


def _checked_revision(connection: Connection, database: Database, known: list[str]) -> str | None:
    """Return the database's schema revision. Raise `Conflict` if this release does not know it."""
    revision = MigrationContext.configure(connection).get_current_revision()
    if revision is not None and revision not in known:
        raise Conflict(
            f"The database {database} has schema {revision}, which is newer than this release "
            f"knows ({known[0]}). Upgrade Stopline. The database was not changed.",
            code="schema_too_new",
            params={"database": str(database), "schema": revision, "latest_known": known[0]},
        )
    return revision
