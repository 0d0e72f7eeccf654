"""Payment runs and their files, and everything that the bank sends back."""

from camara.migrations.sql import append_only, execute

revision = "0005_payments"
down_revision = "0004_access"

OUT = """
CREATE TABLE payment_run (
    portfolio       text COLLATE "C" REFERENCES ledger,
    number          integer,
    message_id      text COLLATE "C" NOT NULL UNIQUE,
    status          text NOT NULL CHECK (status IN ('planned', 'approved', 'sent', 'void')),
    pay_on          date NOT NULL,
    clabe           text NOT NULL,
    planned_by      text NOT NULL,
    approved_by     text CHECK (approved_by <> planned_by),
    approved_digest text,
    note            text NOT NULL DEFAULT '',
    PRIMARY KEY (portfolio, number),
    CHECK (status NOT IN ('approved', 'sent') OR approved_by IS NOT NULL)
);
CREATE UNIQUE INDEX one_open_run ON payment_run (portfolio) WHERE status IN ('planned', 'approved');

CREATE TABLE payment_order (
    portfolio text COLLATE "C",
    id        text COLLATE "C",
    run       integer NOT NULL,
    folio     text COLLATE "C" NOT NULL,
    party     text COLLATE "C" NOT NULL,
    name      text NOT NULL,
    rfc       text NOT NULL,
    clabe     text NOT NULL,
    amount    numeric NOT NULL CHECK (amount > 0 AND min_scale(amount) <= 2),
    concept   text NOT NULL,
    reference integer NOT NULL,
    status    text NOT NULL CHECK (status IN
        ('planned', 'approved', 'sent', 'accepted', 'settled', 'rejected', 'returned', 'void')),
    note      text NOT NULL DEFAULT '',
    settled_on date,
    debit     text,
    PRIMARY KEY (portfolio, id),
    UNIQUE (portfolio, run, folio),
    FOREIGN KEY (portfolio, run) REFERENCES payment_run,
    FOREIGN KEY (portfolio, folio) REFERENCES open_item
);

-- `unknown` is committed before the file gets the name that the bank acts on.
CREATE TABLE bank_outbox (
    portfolio      text COLLATE "C",
    run            integer,
    name           text NOT NULL,
    file           text NOT NULL REFERENCES archived_file,
    state          text NOT NULL CHECK (state IN ('queued', 'unknown', 'delivered', 'withdrawn')),
    temporary_name text,
    offered        integer NOT NULL DEFAULT 0,
    PRIMARY KEY (portfolio, run),
    FOREIGN KEY (portfolio, run) REFERENCES payment_run
);

-- While a portfolio has a row here, nothing of it is sent: its books came from a backup.
CREATE TABLE payment_stop (
    portfolio text COLLATE "C" PRIMARY KEY REFERENCES ledger,
    synced    boolean NOT NULL DEFAULT false
);
"""

IN = """
CREATE TABLE bank_file (
    sha256      text PRIMARY KEY REFERENCES archived_file,
    number      integer GENERATED ALWAYS AS IDENTITY UNIQUE,
    name        text NOT NULL,
    bank        text,
    answers     text,
    plain       text REFERENCES archived_file,
    received_at timestamptz NOT NULL DEFAULT now(),
    state       text NOT NULL CHECK (state IN ('new', 'read', 'quarantined', 'dismissed')),
    note        text NOT NULL DEFAULT ''
);

-- What has been seen on each bank's server, so that it is not downloaded again.
CREATE TABLE bank_download (
    bank     text,
    name     text,
    size     bigint,
    modified bigint,
    PRIMARY KEY (bank, name, size, modified)
);

-- A notification is a statement with no balances.
CREATE TABLE bank_statement (
    portfolio   text COLLATE "C" REFERENCES ledger,
    number      integer,
    fingerprint text NOT NULL,
    file        text NOT NULL REFERENCES bank_file,
    name        text NOT NULL,
    sequence    numeric,
    opening     numeric,
    closing     numeric,
    opened_on   date NOT NULL,
    closed_on   date NOT NULL,
    PRIMARY KEY (portfolio, number),
    UNIQUE (portfolio, fingerprint)
);

CREATE TABLE bank_line (
    portfolio    text COLLATE "C",
    number       integer,
    booked_on    date NOT NULL,
    amount       numeric NOT NULL,
    movement     jsonb NOT NULL,
    statement    integer,
    notification integer,
    balance      numeric,
    matched      boolean NOT NULL DEFAULT false,
    discarded    boolean NOT NULL DEFAULT false,
    note         text NOT NULL DEFAULT '',
    PRIMARY KEY (portfolio, number),
    FOREIGN KEY (portfolio, statement) REFERENCES bank_statement,
    FOREIGN KEY (portfolio, notification) REFERENCES bank_statement
);
CREATE INDEX ON bank_line (portfolio, booked_on);
CREATE INDEX ON bank_line (portfolio, number) WHERE NOT matched;
"""


def upgrade() -> None:
    execute(OUT)
    execute(IN)
    append_only("bank_statement")
