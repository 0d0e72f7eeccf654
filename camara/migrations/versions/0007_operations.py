"""Late interest, requests for approval, bank accounts, scheduled jobs and mail."""

from camara.migrations.sql import append_only, execute

revision = "0007_operations"
down_revision = "0006_invoicing"

TABLES = """
-- The late payments whose interest a period's statement bills.
CREATE TABLE interest_billed (
    portfolio text COLLATE "C",
    folio     text COLLATE "C",
    entry_key text COLLATE "C",
    period    text COLLATE "C" NOT NULL,
    PRIMARY KEY (portfolio, folio, entry_key),
    FOREIGN KEY (portfolio, folio, entry_key) REFERENCES application
);

CREATE TABLE request (
    number       integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    kind         text NOT NULL,
    summary      text NOT NULL,
    content      jsonb NOT NULL,
    requested_by text NOT NULL,
    requested_on date NOT NULL,
    state        text NOT NULL DEFAULT 'pending' CHECK (state IN ('pending', 'approved', 'declined')),
    decided_by   text,
    CHECK (state <> 'approved' OR decided_by <> requested_by)
);

CREATE TABLE account_change (
    request      integer REFERENCES request,
    party        text COLLATE "C" NOT NULL,
    slot         text CHECK (slot IN ('clabe', 'backup_clabe')),
    clabe        text NOT NULL,
    effective_on date NOT NULL,
    PRIMARY KEY (request, slot)
);

-- The transfer out is the open item. `received_on` is the day of the transfer in.
CREATE TABLE account_test (
    portfolio   text COLLATE "C",
    folio       text COLLATE "C",
    party       text COLLATE "C" NOT NULL,
    clabe       text NOT NULL,
    received_on date,
    PRIMARY KEY (portfolio, folio),
    FOREIGN KEY (portfolio, folio) REFERENCES open_item
);

-- A row is the claim on a piece of work, and is written in the same transaction as its effect.
CREATE TABLE job_run (
    job      text COLLATE "C",
    subject  text COLLATE "C",
    period   text COLLATE "C",
    state    text NOT NULL CHECK (state IN ('done', 'failed')),
    attempts integer NOT NULL DEFAULT 1,
    note     text NOT NULL DEFAULT '',
    slot     text NOT NULL,
    ran_at   timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (job, subject, period)
);
CREATE INDEX ON job_run (ran_at);

CREATE TABLE mail (
    notice  integer PRIMARY KEY REFERENCES notice,
    address text NOT NULL,
    state   text NOT NULL DEFAULT 'queued' CHECK (state IN ('queued', 'sent', 'refused')),
    note    text NOT NULL DEFAULT ''
);
"""


def upgrade() -> None:
    execute(TABLES)
    append_only("interest_billed", "account_change")
