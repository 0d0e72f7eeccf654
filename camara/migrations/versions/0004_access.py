"""Users, and the log of what everyone did."""

from camara.migrations.sql import append_only, execute

revision = "0004_access"
down_revision = "0003_billing"

TABLES = """
CREATE TABLE app_user (
    name          text COLLATE "C" PRIMARY KEY,
    role          text NOT NULL,
    party         text COLLATE "C",
    password_hash text NOT NULL,
    disabled      boolean NOT NULL DEFAULT false,
    CHECK ((role = 'participant') = (party IS NOT NULL))
);

CREATE TABLE action (
    id        bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    done_at   timestamptz NOT NULL DEFAULT clock_timestamp(),
    actor     text NOT NULL,
    action    text NOT NULL,
    portfolio text COLLATE "C",
    detail    jsonb NOT NULL
);
"""


def upgrade() -> None:
    execute(TABLES)
    append_only("action")
