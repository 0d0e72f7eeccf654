"""History that was settled by other means, a shadow mode, and further trust accounts."""

from camara.migrations.sql import append_only, execute

revision = "0024_takeover"
down_revision = "0023_controls"

SCRIPT = r"""
ALTER TABLE installation DROP CONSTRAINT installation_mode_check;
ALTER TABLE installation ADD CHECK (mode IN ('sandbox', 'production', 'shadow'));

ALTER TABLE closed_period ADD is_history boolean NOT NULL DEFAULT false;
ALTER TABLE contract_result ADD calculated jsonb NOT NULL DEFAULT '{}';
ALTER TABLE seller_changes ADD cels_deferred_once numeric, ADD cels_deferred_twice numeric;

CREATE TABLE takeover (
    portfolio         text COLLATE "C" PRIMARY KEY REFERENCES ledger,
    start             date NOT NULL,
    bills_differences boolean NOT NULL
);

CREATE TABLE billed_line (
    portfolio  text COLLATE "C" REFERENCES takeover,
    period     text COLLATE "C",
    contract   smallint,
    code       text COLLATE "C",
    version    integer,
    carried_in text COLLATE "C" NOT NULL,
    amount     numeric NOT NULL CHECK (min_scale(amount) <= 2),
    iva        numeric CHECK (min_scale(iva) <= 2),
    PRIMARY KEY (portfolio, period, contract, code, version)
);

CREATE TABLE history_balance (
    portfolio   text COLLATE "C",
    folio       text COLLATE "C",
    instalments integer NOT NULL,
    paid        numeric NOT NULL,
    PRIMARY KEY (portfolio, folio),
    FOREIGN KEY (portfolio, folio) REFERENCES open_item
);

CREATE TABLE cfdi_receipt (
    number      integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    upload      integer NOT NULL REFERENCES cfdi_received,
    received_on date NOT NULL,
    told_by     text NOT NULL
);

CREATE TABLE further_account (
    request   integer PRIMARY KEY REFERENCES request,
    portfolio text COLLATE "C" NOT NULL REFERENCES ledger,
    clabe     text NOT NULL,
    pays_from date
);
-- Empty for a portfolio's first account.
ALTER TABLE bank_statement ADD account text NOT NULL DEFAULT '';
ALTER TABLE bank_line ADD account text NOT NULL DEFAULT '';

CREATE TABLE backup (
    taken_at timestamptz PRIMARY KEY
);

COMMENT ON TABLE takeover IS 'billing: The portfolios whose periods before a month are history.';
COMMENT ON TABLE billed_line IS 'billing: The lines that were really billed in history, which stand in place of ours.';
COMMENT ON TABLE history_balance IS 'billing: The documents that history left open, and what had been paid on each.';
COMMENT ON TABLE cfdi_receipt IS 'invoicing: Treasury''s word on the day that a party''s CFDI really came.';
COMMENT ON TABLE further_account IS 'registry: A portfolio''s trust accounts besides its first, and each change of the one that pays.';
COMMENT ON TABLE backup IS 'db: When each backup was taken.';
"""


def upgrade() -> None:
    execute(SCRIPT)
    append_only("takeover", "billed_line", "history_balance", "cfdi_receipt", "further_account")
