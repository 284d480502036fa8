"""Adds the time at which a token expires. Existing tokens never do."""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.add_column("tokens", sa.Column("expires_at", sa.BigInteger))
