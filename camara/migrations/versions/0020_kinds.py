"""Columns for what only the wording of a note used to say, and a place for messages."""

from camara.migrations.sql import execute

revision = "0020_kinds"
down_revision = "0019_gate"

SCRIPT = r"""
-- It has no key, so that two transactions which keep the same message never wait for each other.
CREATE TABLE wording (digest bytea NOT NULL, message json NOT NULL);
CREATE INDEX ON wording (digest);

-- What a line was matched as, and the order, document, draw or other line that it is about.
ALTER TABLE bank_line ADD kind text, ADD subject text;
UPDATE bank_line SET kind = CASE
    WHEN note LIKE 'Receipt%' THEN 'receipt'
    WHEN note = 'Bank interest' THEN 'interest'
    WHEN note = 'Bank fee' THEN 'fee'
    WHEN note LIKE 'Settles %' THEN 'order'
    WHEN note LIKE 'Return of order %' THEN 'return'
    WHEN note LIKE 'Payment of %' THEN 'direct payment'
    WHEN note LIKE 'Owed back by %' THEN 'owed back'
    WHEN note LIKE 'Cancel%' THEN 'cancelled'
    WHEN note = 'A repeated notification' THEN 'repeated'
    WHEN note LIKE 'Test transfer, %' THEN 'test'
    WHEN note LIKE 'Lodged in %' THEN 'deposit'
    WHEN note LIKE 'Cover for %' THEN 'cover'
    WHEN note LIKE 'Market sale for %' THEN 'market sale'
    WHEN note = 'Put in the working-capital fund' THEN 'fund'
    ELSE 'operator'
END, subject = substring(
    note,
    '^(?:Settles order|Return of order|Payment of|Owed back by|Cancels|Cancelled by|Test transfer,|Lodged in|Cover for|Market sale for) ([^ ,]+)'
) WHERE matched;
ALTER TABLE bank_line ADD CHECK (matched = (kind IS NOT NULL));

-- The bank rejected one copy of the order's file, and may yet pay another.
ALTER TABLE payment_order ADD in_doubt boolean NOT NULL DEFAULT false;
UPDATE payment_order SET in_doubt = true WHERE note LIKE '%ask the bank';

-- The entry that opened an item which no statement has.
ALTER TABLE open_item ADD opened_by text COLLATE "C";
UPDATE open_item i SET opened_by = e.idempotency_key FROM journal_entry e
WHERE i.fuec IS NULL AND e.portfolio = i.portfolio
AND e.idempotency_key IN ('item:' || i.folio, 'match:' || substring(i.folio, '-(B[0-9]+)$'));
"""


def upgrade() -> None:
    execute(SCRIPT)
