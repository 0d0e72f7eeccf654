"""Statements that tell a day again, and what it takes to undo, withdraw, adjust and charge."""

from camara.migrations.sql import append_only, execute

revision = "0022_mending"
down_revision = "0021_owners"

SCRIPT = r"""
-- A statement that was withdrawn by mistake can be read again.
ALTER TABLE bank_statement DROP CONSTRAINT bank_statement_portfolio_fingerprint_key;
CREATE INDEX ON bank_statement (portfolio, fingerprint);

-- A statement of an earlier version has no row here, and is read from the archive.
CREATE TABLE bank_statement_content (
    portfolio text COLLATE "C",
    number    integer,
    created   timestamptz,
    first_day date NOT NULL,
    last_day  date NOT NULL,
    movements json NOT NULL,
    PRIMARY KEY (portfolio, number),
    FOREIGN KEY (portfolio, number) REFERENCES bank_statement
);

CREATE TABLE bank_statement_withdrawal (
    portfolio text COLLATE "C",
    number    integer,
    request   integer NOT NULL REFERENCES request,
    PRIMARY KEY (portfolio, number),
    FOREIGN KEY (portfolio, number) REFERENCES bank_statement
);

ALTER TABLE bank_file ADD unplaced boolean NOT NULL DEFAULT false;
ALTER TABLE bank_line ADD undone integer NOT NULL DEFAULT 0, ADD by_hand boolean NOT NULL DEFAULT false;
CREATE INDEX ON open_item (portfolio, opened_by) WHERE opened_by IS NOT NULL;

ALTER TABLE request DROP CONSTRAINT request_state_check,
    ADD CHECK (state IN ('pending', 'approved', 'declined', 'withdrawn'));
ALTER TABLE amendment ADD withdrawn_on date;
ALTER TABLE novation ADD withdrawn_on date;

-- Its entries are those after `after_seq`, through `last_seq`. The bank's own has no request.
CREATE TABLE mending (
    portfolio text COLLATE "C" REFERENCES ledger,
    number    integer,
    kind      text NOT NULL,
    subject   text NOT NULL,
    amount    numeric NOT NULL,
    reason    text NOT NULL,
    effects   text NOT NULL,
    request   integer REFERENCES request,
    done_by   text NOT NULL,
    done_on   date NOT NULL,
    done_at   timestamptz NOT NULL DEFAULT clock_timestamp(),
    after_seq bigint NOT NULL,
    last_seq  bigint NOT NULL,
    PRIMARY KEY (portfolio, number)
);

CREATE TABLE undue_payment (
    portfolio text COLLATE "C",
    debt      text COLLATE "C",
    item      text COLLATE "C",
    PRIMARY KEY (portfolio, debt),
    FOREIGN KEY (portfolio, debt) REFERENCES open_item,
    FOREIGN KEY (portfolio, item) REFERENCES open_item
);

-- A positive amount is paid to the party. The close that bills it gives it a period and a code.
CREATE TABLE manual_charge (
    portfolio   text COLLATE "C" REFERENCES ledger,
    request     integer REFERENCES request,
    contract    smallint NOT NULL,
    party       text COLLATE "C" NOT NULL,
    amount      numeric NOT NULL CHECK (amount <> 0 AND min_scale(amount) <= 2),
    taxed       boolean NOT NULL,
    against     text NOT NULL CHECK (against IN ('operator', 'reserve')),
    reason      text NOT NULL,
    adjusts     text COLLATE "C",
    approved_on date NOT NULL,
    period      text COLLATE "C",
    code        text COLLATE "C",
    PRIMARY KEY (portfolio, request),
    UNIQUE (portfolio, period, contract, code)
);

COMMENT ON TABLE bank_statement_content IS 'payments: The lines of each statement, and when the bank made it.';
COMMENT ON TABLE bank_statement_withdrawal IS 'payments: The statements that two people took out of the books.';
COMMENT ON TABLE mending IS 'mending: Each undo, withdrawal, adjustment and manual charge, and each line that the bank took out.';
COMMENT ON TABLE undue_payment IS 'mending: Each debt for money that had left before an undo, and the item that it was paid on.';
COMMENT ON TABLE manual_charge IS 'billing: Charges and credits that two people agreed, and the period that billed each.';
"""


def upgrade() -> None:
    execute(SCRIPT)
    append_only("bank_statement_content", "bank_statement_withdrawal", "mending", "undue_payment")
