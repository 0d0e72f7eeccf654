"""Closed periods, statements with their documents and lines, and what is still open on each."""

from camara.migrations.sql import append_only, execute

revision = "0003_billing"
down_revision = "0002_registry"

CLOSES = """
CREATE TABLE archived_file (sha256 text PRIMARY KEY, content bytea NOT NULL);
CREATE TABLE rule_table (digest text PRIMARY KEY, content jsonb NOT NULL);

-- A period's later revisions are reissues.
CREATE TABLE closed_period (
    portfolio     text COLLATE "C" REFERENCES ledger,
    close         integer,
    period        text COLLATE "C" NOT NULL,
    revision      integer NOT NULL,
    issued_on     date NOT NULL,
    input_version integer NOT NULL,
    closed_by     text NOT NULL,
    closed_at     timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (portfolio, close),
    UNIQUE (portfolio, period, revision)
);

-- A period is calculated at its own close, and again at each close that corrects it.
CREATE TABLE calculation (
    portfolio text COLLATE "C",
    period    text COLLATE "C",
    close     integer,
    rules     text NOT NULL REFERENCES rule_table,
    PRIMARY KEY (portfolio, period, close),
    FOREIGN KEY (portfolio, close) REFERENCES closed_period
);

CREATE TABLE contract_result (
    portfolio text COLLATE "C",
    period    text COLLATE "C",
    close     integer,
    contract  smallint,
    party     text COLLATE "C" NOT NULL,
    products  jsonb NOT NULL,
    facts     jsonb NOT NULL,
    withheld  numeric NOT NULL,
    PRIMARY KEY (portfolio, period, close, contract),
    FOREIGN KEY (portfolio, period, close) REFERENCES calculation
);
"""

STATEMENTS = """
CREATE TABLE issued_statement (
    portfolio text COLLATE "C",
    fuec      text COLLATE "C",
    close     integer NOT NULL,
    period    text COLLATE "C" NOT NULL,
    contract  smallint NOT NULL,
    party     text COLLATE "C" NOT NULL,
    issued_on date NOT NULL,
    net       numeric NOT NULL,
    due_on    date NOT NULL,
    xml       text NOT NULL REFERENCES archived_file,
    PRIMARY KEY (portfolio, fuec, close),
    FOREIGN KEY (portfolio, close) REFERENCES closed_period
);

CREATE TABLE issued_document (
    portfolio text COLLATE "C",
    fuf       text COLLATE "C",
    fuec      text COLLATE "C" NOT NULL,
    close     integer,
    kind      text NOT NULL CHECK (kind IN ('F', 'C', 'D')),
    by_house  boolean NOT NULL,
    amount    numeric NOT NULL CHECK (amount <> 0),
    iva       numeric NOT NULL,
    due_on    date NOT NULL,
    PRIMARY KEY (portfolio, fuf, close),
    FOREIGN KEY (portfolio, fuec, close) REFERENCES issued_statement
);
CREATE INDEX ON issued_document (portfolio, fuec);

-- `amount` and `iva` are what the document bills: for a correction, the differences.
CREATE TABLE issued_line (
    portfolio  text COLLATE "C",
    ful        text COLLATE "C",
    fuf        text COLLATE "C" NOT NULL,
    fuec       text COLLATE "C" NOT NULL,
    close      integer,
    period     text COLLATE "C" NOT NULL,
    contract   smallint NOT NULL,
    code       text COLLATE "C" NOT NULL,
    version    integer NOT NULL,
    name       text NOT NULL,
    against    text NOT NULL,
    amount     numeric NOT NULL CHECK (min_scale(amount) <= 2),
    iva        numeric NOT NULL CHECK (min_scale(iva) <= 2),
    amount_now numeric NOT NULL,
    iva_now    numeric NOT NULL,
    quantity   numeric,
    unit       text NOT NULL,
    section    text NOT NULL,
    steps      jsonb NOT NULL,
    PRIMARY KEY (portfolio, ful, close),
    FOREIGN KEY (portfolio, fuf, close) REFERENCES issued_document
);
CREATE INDEX ON issued_line (portfolio, fuf);
CREATE INDEX ON issued_line (portfolio, period);

CREATE TABLE cancellation (
    portfolio    text COLLATE "C",
    fuec         text COLLATE "C",
    close        integer,
    cancelled_in integer NOT NULL,
    reason       text NOT NULL,
    PRIMARY KEY (portfolio, fuec, close),
    FOREIGN KEY (portfolio, fuec, close) REFERENCES issued_statement,
    FOREIGN KEY (portfolio, cancelled_in) REFERENCES closed_period
);
"""

# What is in force: everything issued, less what was cancelled.
VIEWS = {
    "statement": "issued_statement",
    "document": "issued_document",
    "statement_line": "issued_line",
}
IN_FORCE = """
CREATE VIEW {view} AS SELECT * FROM {table} t WHERE NOT EXISTS (
    SELECT FROM cancellation c WHERE (c.portfolio, c.fuec, c.close) = (t.portfolio, t.fuec, t.close)
)
"""

OPEN_ITEMS = """
-- The check is the last defence against paying or collecting anything twice.
CREATE TABLE open_item (
    portfolio text COLLATE "C" REFERENCES ledger,
    folio     text COLLATE "C",
    fuec      text COLLATE "C",
    party     text COLLATE "C" NOT NULL,
    side      text NOT NULL CHECK (side IN ('receivable', 'payable', 'refund')),
    due_on    date NOT NULL,
    total     numeric NOT NULL,
    open      numeric NOT NULL,
    held      numeric NOT NULL DEFAULT 0,
    held_for  text,
    PRIMARY KEY (portfolio, folio),
    CHECK (0 <= held AND held <= open AND open <= total)
);
CREATE INDEX ON open_item (portfolio, party) WHERE open > 0;
CREATE INDEX ON open_item (portfolio, fuec);

-- What has been set against an item. A negative amount opens it again.
CREATE TABLE application (
    portfolio  text COLLATE "C",
    folio      text COLLATE "C",
    entry_key  text COLLATE "C",
    kind       text NOT NULL,
    amount     numeric NOT NULL CHECK (amount <> 0),
    applied_on date NOT NULL,
    cause      text COLLATE "C" NOT NULL,
    PRIMARY KEY (portfolio, folio, entry_key),
    FOREIGN KEY (portfolio, folio) REFERENCES open_item
);
CREATE INDEX ON application (portfolio, entry_key);
CREATE INDEX ON application (portfolio, folio) WHERE entry_key LIKE 'reversal:match:%';
"""


def upgrade() -> None:
    execute(CLOSES)
    execute(STATEMENTS)
    for view, table in VIEWS.items():
        execute(IN_FORCE.format(view=view, table=table))
    execute(OPEN_ITEMS)
    append_only("archived_file", "rule_table", "closed_period", "calculation", "contract_result")
    append_only(*VIEWS.values(), "cancellation", "application")
