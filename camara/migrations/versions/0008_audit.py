"""Signed checkpoints of the chains, and the views that auditors read."""

from camara.migrations.sql import append_only, execute

revision = "0008_audit"
down_revision = "0007_operations"

TABLES = """
-- `endorsement` is the previous key's signature on this one. It is empty if that key was lost.
CREATE TABLE signing_key (
    number      integer PRIMARY KEY,
    public_key  text NOT NULL UNIQUE,
    endorsement text NOT NULL,
    created_at  timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE checkpoint (
    portfolio  text COLLATE "C" NOT NULL,
    day        date NOT NULL,
    seq        bigint NOT NULL,
    hash       text NOT NULL,
    public_key text NOT NULL REFERENCES signing_key (public_key),
    signature  text NOT NULL,
    PRIMARY KEY (portfolio, day, seq)
);
"""

VIEWS = """
CREATE VIEW audit_journal AS
SELECT portfolio, seq, effective_on, recorded_at, actor, cause, description, leg, account, commodity, amount
FROM journal_entry JOIN posting USING (portfolio, seq);

CREATE VIEW audit_lines AS
SELECT portfolio, l.ful, fuf, fuec, s.party, s.contract, l.period, l.code, l.version, l.amount, l.iva,
       s.issued_on, d.due_on, l.section, l.steps, c.input_version
FROM statement_line l JOIN document d USING (portfolio, fuf, fuec, close)
JOIN statement s USING (portfolio, fuec, close) JOIN closed_period c USING (portfolio, close);

CREATE VIEW audit_documents AS
SELECT portfolio, fuf, fuec, s.party, d.kind, d.by_house, d.amount, d.iva, s.issued_on, d.due_on,
       (SELECT open FROM open_item i WHERE (i.portfolio, i.folio) = (d.portfolio, d.fuf)) AS open,
       coalesce(
           (SELECT uuid FROM cfdi_issued c WHERE (c.portfolio, c.folio, c.close) = (d.portfolio, d.fuf, d.close)),
           (SELECT uuid FROM cfdi_accepted r WHERE (r.portfolio, r.fuf, r.close) = (d.portfolio, d.fuf, d.close))
       ) AS uuid
FROM document d JOIN statement s USING (portfolio, fuec, close);

CREATE VIEW audit_payments AS SELECT portfolio, folio, kind, amount, paid_on, cause FROM payment_made;

CREATE VIEW audit_orders AS
SELECT o.portfolio, id, run, planned_by, approved_by, folio, party, o.clabe, amount, o.status, settled_on, o.note
FROM payment_order o JOIN payment_run r ON (r.portfolio, r.number) = (o.portfolio, o.run);

CREATE VIEW audit_bank_lines AS
SELECT l.portfolio, 'B' || l.number AS line, booked_on, amount, movement ->> 'text' AS text,
       movement ->> 'counterparty_name' AS counterparty, matched, note, s.file
FROM bank_line l
JOIN bank_statement s ON (s.portfolio, s.number) = (l.portfolio, coalesce(l.statement, l.notification));

CREATE VIEW audit_actions AS SELECT id, done_at, actor, action, portfolio, detail FROM action;
"""


def upgrade() -> None:
    execute(TABLES)
    execute(VIEWS)
    append_only("signing_key", "checkpoint")
