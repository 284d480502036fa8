"""Indexes the events that concern a whole campaign, so that a chart finds its notes quickly."""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    condition = sa.text("instant IS NULL AND target IS NULL")
    op.create_index(
        "events_of_campaign",
        "events",
        [sa.text("(campaign + 0)"), "seq"],
        sqlite_where=condition,
        postgresql_where=condition,
    )
