"""Amendments, assignments, novations, disputes and terminations."""

revision = "0012_contracts"
down_revision = "0011_credit"


def upgrade() -> None:
    pass
