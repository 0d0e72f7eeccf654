"""Credit reports and their inputs."""

revision = "0011_credit"
down_revision = "0010_risk"


def upgrade() -> None:
    pass
