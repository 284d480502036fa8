"""Migrations, durability settings, and databases that cannot be used."""

from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from stopline.errors import Conflict, InvalidInput, Unavailable
from stopline.store.all_tables import whole_schema
from stopline.store.database import Database
from stopline.store.schema import migrate


@pytest.mark.filterwarnings("ignore:.*expression-based index")
def test_the_migrations_make_the_tables_that_the_code_uses(monitor):
    with monitor.database.engine.connect() as connection:
        context = MigrationContext.configure(connection)
        assert compare_metadata(context, whole_schema()) == []


def test_a_database_newer_than_the_code_is_refused(monitor):
    with monitor.database.engine.connect() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(Conflict, match=r"schema 9999, which is newer.*Upgrade Stopline"):
        migrate(monitor.database)


def test_commits_wait_for_the_disk(monitor):
    expected = {
        "sqlite": {"PRAGMA synchronous": 2, "PRAGMA journal_mode": "wal"},
        "postgresql": {"SHOW synchronous_commit": "on", "SHOW fsync": "on"},
    }[monitor.database.backend]
    with monitor.database.engine.connect() as connection:
        assert {ask: connection.exec_driver_sql(ask).scalar() for ask in expected} == expected


@pytest.mark.parametrize(
    "url", ["sqlite://", "sqlite:///:memory:", "mysql://a:secret@b/c", "a=secret"]
)
def test_an_unusable_database_url_is_refused_without_quoting_its_password(url):
    with pytest.raises(InvalidInput, match="STOPLINE_DATABASE_URL") as refusal:
        Database(url)
    assert "secret" not in refusal.value.message


def test_a_file_that_is_no_database_is_refused_and_left_alone(tmp_path):
    file = tmp_path / "notes.txt"
    file.write_text("These are somebody's notes, and no database at all.")
    with (
        closing(Database(str(file))) as database,
        pytest.raises(Unavailable, match="not a database"),
    ):
        migrate(database)
    assert file.read_text().startswith("These are")
