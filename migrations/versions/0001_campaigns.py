"""Campaigns, their event logs, what is derived from them, and tokens."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

Name = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
CAMPAIGN_IN_INDEX = sa.text("(campaign + 0)")


def _campaign() -> sa.Column[int]:
    return sa.Column("campaign", sa.Integer, primary_key=True, autoincrement=False)


def _index_where_set(
    name: str, table: str, columns: list[str | sa.TextClause], column: str
) -> None:
    is_set = sa.text(f"{column} IS NOT NULL")
    op.create_index(name, table, columns, sqlite_where=is_set, postgresql_where=is_set)


def upgrade() -> None:
    op.create_table(
        "campaigns",
        sa.Column("key", sa.Integer, primary_key=True),
        sa.Column("id", Name, nullable=False, unique=True),
        sa.Column("definition", sa.Text, nullable=False),
        sa.Column("design", sa.Text, nullable=False),
        sa.Column("created_at", sa.BigInteger, nullable=False),
        sa.Column("closed_at", sa.BigInteger),
    )
    op.create_table(
        "events",
        _campaign(),
        sa.Column("seq", sa.BigInteger, primary_key=True),
        sa.Column("id", Name, nullable=False),
        sa.Column("body", sa.Text, nullable=False),
        sa.Column("target", Name),
        sa.Column("instant", sa.BigInteger),
        sa.Column("received_at", sa.BigInteger, nullable=False),
        sa.Column("sent_by", sa.Text),
        sqlite_with_rowid=False,
    )
    op.create_index("events_by_id", "events", [CAMPAIGN_IN_INDEX, "id"], unique=True)
    _index_where_set("events_by_target", "events", [CAMPAIGN_IN_INDEX, "target"], "target")
    op.create_table(
        "decisions",
        _campaign(),
        sa.Column("number", sa.Integer, primary_key=True),
        sa.Column("body", sa.Text, nullable=False),
    )
    op.create_table(
        "standings",
        _campaign(),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("watch", sa.Text, nullable=False),
        sa.Column("due_at", sa.BigInteger),
        sa.ForeignKeyConstraint(["campaign"], ["campaigns.key"]),
    )
    _index_where_set("standings_by_due_at", "standings", ["due_at"], "due_at")
    op.create_table(
        "timeline",
        _campaign(),
        sa.Column("instant", sa.BigInteger, primary_key=True),
        sa.Column("seq", sa.BigInteger, primary_key=True),
        sa.Column("unit", Name, nullable=False),
        sa.Column("body", sa.Text, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_index("timeline_by_unit", "timeline", [CAMPAIGN_IN_INDEX, "unit", "instant", "seq"])
    op.create_table(
        "failures",
        _campaign(),
        sa.Column("instant", sa.BigInteger, primary_key=True),
        sa.Column("seq", sa.BigInteger, primary_key=True),
        sa.Column("unit", Name, nullable=False),
        sa.Column("relevant", sa.Integer, nullable=False),
        sa.Column("stamped", sa.Integer, nullable=False),
        sa.Column("ticks", sa.Text, nullable=False),
        sa.Column("own_ticks", sa.Text, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "units",
        _campaign(),
        sa.Column("unit", Name, primary_key=True),
        sa.Column("owes_from", sa.BigInteger),
        sa.Column("body", sa.Text, nullable=False),
        sa.Column("heard_at", sa.BigInteger),
        sa.Column("silent_since", sa.BigInteger),
        sqlite_with_rowid=False,
    )
    _index_where_set("units_by_debt", "units", ["campaign", "owes_from", "unit"], "owes_from")
    op.create_table(
        "tokens",
        sa.Column("id", Name, primary_key=True),
        sa.Column("digest", Name, nullable=False, unique=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("role", sa.Text, nullable=False),
        sa.Column("campaigns", sa.Text),
        sa.Column("created_at", sa.BigInteger, nullable=False),
        sa.Column("revoked_at", sa.BigInteger),
    )
