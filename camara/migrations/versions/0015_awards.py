"""The awards made in the portal, each with its files in the archive."""

from camara.migrations.sql import append_only, execute

revision = "0015_awards"
down_revision = "0014_market_defaults"

TABLE = """
CREATE TABLE award (
    number     integer PRIMARY KEY,
    auction    text,
    awarded_on date NOT NULL,
    actor      text NOT NULL,
    status     text NOT NULL,
    surplus    numeric NOT NULL,
    pdf        text NOT NULL REFERENCES archived_file,
    json       text NOT NULL REFERENCES archived_file,
    zip        text NOT NULL REFERENCES archived_file
);
"""


def upgrade() -> None:
    execute(TABLE)
    append_only("award")
