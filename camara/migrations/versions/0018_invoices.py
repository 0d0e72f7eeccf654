"""Debts that wait for their invoice, and how far each cancellation has come."""

from camara.migrations.sql import execute

revision = "0018_invoices"
down_revision = "0017_editions"

SCRIPT = """
-- While an item awaits its CFDI's stamp, or a person's release of its backdated statement, it is not overdue.
ALTER TABLE open_item ADD awaits text CHECK (awaits IN ('stamp', 'release'));
CREATE INDEX ON open_item (portfolio, folio) WHERE awaits IS NOT NULL;
CREATE INDEX ON open_item (due_on);

UPDATE open_item i SET awaits = 'stamp' FROM document d
WHERE (d.portfolio, d.fuf) = (i.portfolio, i.folio) AND d.by_house AND i.side = 'receivable'
AND NOT EXISTS (
    SELECT FROM cfdi_issued c
    WHERE (c.portfolio, c.folio, c.close) = (d.portfolio, d.fuf, d.close) AND c.uuid IS NOT NULL
) AND NOT EXISTS (SELECT FROM interest_billed b WHERE (b.portfolio, b.folio) = (i.portfolio, i.folio));

-- A close that is dated before the day it was made was backdated. One that ran over midnight was not.
UPDATE open_item i SET awaits = 'release' FROM document d JOIN closed_period p USING (portfolio, close)
WHERE (d.portfolio, d.fuf) = (i.portfolio, i.folio) AND (SELECT mode FROM installation) = 'production'
AND p.issued_on < CAST(p.closed_at AT TIME ZONE 'America/Mexico_City' - interval '1 hour' AS date)
AND NOT EXISTS (
    SELECT FROM cfdi_issued c WHERE (c.portfolio, c.close) = (p.portfolio, p.close) AND c.sealed IS NOT NULL
) AND NOT EXISTS (SELECT FROM interest_billed b WHERE (b.portfolio, b.folio) = (i.portfolio, i.folio));

-- What is queued and not sealed follows from the books, and is queued again on its release.
DELETE FROM cfdi_issued c WHERE state = 'queued' AND EXISTS (
    SELECT FROM open_item i LEFT JOIN application a USING (portfolio, folio)
    WHERE i.portfolio = c.portfolio AND awaits = 'release' AND (folio = c.folio OR a.entry_key = c.entry_key)
);

-- `requests` counts the requests to cancel that the PAC has answered. None is sent before `not_before`.
ALTER TABLE cfdi_issued
    ADD cancellation text CHECK (cancellation IN ('to send', 'too early', 'requested', 'rejected', 'held')),
    ADD requests integer NOT NULL DEFAULT 0,
    ADD not_before timestamptz;
UPDATE cfdi_issued SET cancellation = 'requested' WHERE state = 'cancelling';
ALTER TABLE cfdi_issued ADD CHECK ((state = 'cancelling') = (cancellation IS NOT NULL));
"""


def upgrade() -> None:
    execute(SCRIPT)
