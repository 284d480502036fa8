"""Version 2 of the rules for verdicts: the next start tallies every campaign again."""

from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    op.execute(
        "INSERT INTO stale_tallies (campaign) SELECT campaign FROM standings "
        "WHERE campaign NOT IN (SELECT campaign FROM stale_tallies)"
    )
