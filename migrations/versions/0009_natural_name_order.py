"""Rewrites the campaigns' sort names, so that "Lot 2" comes before "Lot 10"."""

import re

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    connection = op.get_bind()
    update = sa.text("UPDATE listings SET name = :name WHERE campaign = :campaign")
    for campaign, name in connection.execute(sa.text("SELECT campaign, name FROM listings")).all():
        # A copy of `listings.sort_name`, because a migration must not change with the code.
        key = re.sub(r"0*([0-9]+)", lambda number: f"{len(number[1]):02}{number[1]}", name)
        connection.execute(update, {"name": key[:80], "campaign": campaign})
