"""The CFDIs that the house issues and receives, and notices."""

from camara.migrations.sql import append_only, execute

revision = "0006_invoicing"
down_revision = "0005_payments"

TABLES = """
-- The outbox. `sealed` is committed before the PAC sees it, so a retry sends the very same bytes.
-- A document's CFDI has the `close` that issued it. A complement has the entry that it reports.
CREATE TABLE cfdi_issued (
    portfolio text COLLATE "C" REFERENCES ledger,
    number    integer,
    folio     text COLLATE "C" NOT NULL,
    party     text COLLATE "C" NOT NULL,
    close     integer,
    entry_key text COLLATE "C",
    reversals integer NOT NULL DEFAULT 0,
    state     text NOT NULL DEFAULT 'queued' CHECK (state IN
        ('queued', 'sealed', 'refused', 'stamped', 'cancelling', 'cancelled', 'dropped')),
    note      text NOT NULL DEFAULT '',
    sealed    text REFERENCES archived_file,
    attempts  integer NOT NULL DEFAULT 0,
    uuid      text UNIQUE,
    xml       text REFERENCES archived_file,
    pdf       text REFERENCES archived_file,
    receipt   text REFERENCES archived_file,
    PRIMARY KEY (portfolio, number),
    UNIQUE (portfolio, folio, close),
    UNIQUE (portfolio, entry_key, party, reversals),
    FOREIGN KEY (portfolio, folio, close) REFERENCES issued_document,
    CHECK ((close IS NULL) <> (entry_key IS NULL)),
    CHECK ((uuid IS NOT NULL) = (state IN ('stamped', 'cancelling', 'cancelled')))
);

-- Everything that was uploaded. A rejected one may belong to no portfolio.
CREATE TABLE cfdi_received (
    number      integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name        text NOT NULL,
    xml         text NOT NULL REFERENCES archived_file,
    pdf         text REFERENCES archived_file,
    received_on date NOT NULL,
    received_by text NOT NULL,
    accepted    boolean NOT NULL,
    checks      jsonb NOT NULL,
    uuid        text,
    total       numeric,
    portfolio   text COLLATE "C",
    party       text COLLATE "C",
    fuf         text COLLATE "C",
    close       integer,
    replaces    text[] NOT NULL
);
CREATE UNIQUE INDEX ON cfdi_received (uuid) WHERE accepted;
CREATE INDEX ON cfdi_received (portfolio, fuf);
CREATE INDEX ON cfdi_received USING gin (replaces);

CREATE VIEW cfdi_accepted AS SELECT * FROM cfdi_received r WHERE accepted AND NOT EXISTS (
    SELECT FROM cfdi_received later WHERE later.accepted AND later.replaces @> ARRAY[r.uuid]
);

-- What an accepted complement says was paid on each document.
CREATE TABLE cfdi_payment (
    complement integer NOT NULL REFERENCES cfdi_received,
    portfolio  text COLLATE "C" NOT NULL,
    fuf        text COLLATE "C" NOT NULL,
    form       text NOT NULL,
    paid       numeric NOT NULL
);
CREATE INDEX ON cfdi_payment (portfolio, fuf);

-- What has really been paid on each document, and not undone: by its party, by set-off, or by an
-- order that the bank has debited.
CREATE VIEW payment_made AS
SELECT portfolio, folio, kind, amount, applied_on AS paid_on, cause, entry_key FROM application a
WHERE kind IN ('receipt', 'set-off', 'direct payment') AND amount > 0 AND NOT EXISTS (
    SELECT FROM application r
    WHERE (r.portfolio, r.folio, r.entry_key) = (a.portfolio, a.folio, 'reversal:' || a.entry_key)
)
UNION ALL
SELECT portfolio, folio, 'order', amount, settled_on, id, NULL FROM payment_order WHERE status = 'settled';

CREATE TABLE sat_status (uuid text PRIMARY KEY, status text NOT NULL, asked_on date NOT NULL);

-- A notice with no party is for treasury.
CREATE TABLE notice (
    number    integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    key       text NOT NULL UNIQUE,
    raised_on date NOT NULL,
    party     text COLLATE "C",
    subject   text NOT NULL,
    body      text NOT NULL
);
"""


def upgrade() -> None:
    execute(TABLES)
    append_only("cfdi_received", "cfdi_payment", "notice")
