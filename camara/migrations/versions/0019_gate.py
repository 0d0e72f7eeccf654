"""What the gate must know before a file leaves: unread files, refused accounts, and its date."""

from camara.migrations.sql import execute

revision = "0019_gate"
down_revision = "0018_invoices"

SCRIPT = r"""
-- The accounts that an unread file may be of. It is null where that could be any.
ALTER TABLE bank_file ADD accounts text[];

-- Of a reply in quarantine, the id of the file that it answers and of each order that it accepts.
ALTER TABLE bank_file ADD promises text[];

-- The files that the last exchange with a bank saw, and could not fetch yet.
CREATE TABLE bank_file_awaited (bank text, name text, accounts text[] NOT NULL, PRIMARY KEY (bank, name));

-- The day of payment that the file states. A file that leaves later is written again.
ALTER TABLE bank_outbox ADD dated date;

-- A line that is booked while payments are stopped after a restore may pay what the backup lacks.
ALTER TABLE bank_line ADD after_restore boolean NOT NULL DEFAULT false;

-- The order is not on record if a restored backup lacks its run.
CREATE TABLE account_refusal (
    portfolio     text COLLATE "C" REFERENCES ledger,
    order_id      text COLLATE "C",
    party         text COLLATE "C" NOT NULL,
    clabe         text NOT NULL,
    cause         text NOT NULL,
    refused_on    date NOT NULL,
    reinstated_by text,
    PRIMARY KEY (portfolio, order_id)
);

-- Until now an order's cause stood only in its note. An account that was paid since is sound.
INSERT INTO account_refusal
SELECT portfolio, id, party, clabe, cause, coalesce(settled_on, pay_on) FROM (
    SELECT o.*, r.pay_on, coalesce(
        substring(o.note, '^(?:B[0-9]+ )?(0[12356]|AC0[1347])\y'),
        CASE WHEN o.status = 'returned' AND o.note ~* 'cancelada' THEN '03'
             WHEN o.status = 'returned' AND o.note ~* 'inexistente' THEN '01' END
    ) AS cause
    FROM payment_order o JOIN payment_run r ON (r.portfolio, r.number) = (o.portfolio, o.run)
    WHERE o.status IN ('returned', 'rejected')
) o WHERE cause IS NOT NULL AND NOT EXISTS (
    SELECT FROM payment_order later WHERE later.clabe = o.clabe AND later.status = 'settled'
    AND later.settled_on >= coalesce(o.settled_on, o.pay_on) AND (later.portfolio, later.run) <> (o.portfolio, o.run)
);
"""


def upgrade() -> None:
    execute(SCRIPT)
