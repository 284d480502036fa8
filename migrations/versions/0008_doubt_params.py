"""Gives stored doubts their `params`: the next start tallies their campaigns again."""

from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.execute(
        "INSERT INTO stale_tallies (campaign) SELECT DISTINCT campaign FROM doubts "
        "WHERE campaign NOT IN (SELECT campaign FROM stale_tallies)"
    )
