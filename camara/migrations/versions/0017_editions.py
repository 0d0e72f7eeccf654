"""What a close was worked out with, dated fee rates, and the year that a CEL transfer is for."""

from camara.migrations.sql import append_only, execute

revision = "0017_editions"
down_revision = "0016_balances"

SCRIPT = """
CREATE TABLE bank_calendar (digest text PRIMARY KEY, content jsonb NOT NULL);

-- A close of the first edition recorded no calendar.
ALTER TABLE closed_period ADD edition smallint NOT NULL DEFAULT 1, ADD calendar text REFERENCES bank_calendar;
ALTER TABLE closed_period ALTER edition DROP DEFAULT;

ALTER TABLE portfolios ADD valid_from date, DROP CONSTRAINT portfolios_portfolio_version_key,
    ADD UNIQUE NULLS NOT DISTINCT (portfolio, valid_from, version);

ALTER TABLE cel_transfers ADD year smallint;
"""


def upgrade() -> None:
    execute(SCRIPT)
    append_only("bank_calendar")
