"""Doubtful inputs, held payments, further approvers, dated names, and sealed authenticators."""

from camara.migrations.sql import append_only, execute

revision = "0023_controls"
down_revision = "0022_mending"

SCRIPT = r"""
-- An amount above the bank's limit goes as several orders.
ALTER TABLE payment_order DROP CONSTRAINT payment_order_portfolio_run_folio_key;
CREATE INDEX ON payment_order (portfolio, run);
CREATE INDEX ON payment_order (portfolio, folio);

CREATE TABLE run_approval (
    portfolio   text COLLATE "C",
    run         integer,
    approver    text,
    digest      text NOT NULL,
    approved_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (portfolio, run, approver),
    FOREIGN KEY (portfolio, run) REFERENCES payment_run
);
INSERT INTO run_approval SELECT portfolio, number, approved_by, coalesce(approved_digest, '')
FROM payment_run WHERE approved_by IS NOT NULL;

CREATE TABLE payment_hold (
    portfolio text COLLATE "C",
    folio     text COLLATE "C",
    reason    text NOT NULL,
    held_by   text NOT NULL,
    held_on   date NOT NULL,
    PRIMARY KEY (portfolio, folio),
    FOREIGN KEY (portfolio, folio) REFERENCES open_item
);

CREATE TABLE bank_contact (
    bank         text PRIMARY KEY,
    failed_since date NOT NULL,
    problem      text NOT NULL
);

CREATE TABLE account_change_cancellation (
    request      integer PRIMARY KEY REFERENCES request,
    cancelled_by text NOT NULL,
    cancelled_on date NOT NULL
);
CREATE VIEW standing_account_change AS SELECT request, party, slot, clabe, effective_on
FROM account_change WHERE request NOT IN (SELECT request FROM account_change_cancellation);

CREATE TABLE identity_change (
    number       integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    party        text COLLATE "C" NOT NULL,
    name         text NOT NULL,
    rfc          text NOT NULL,
    effective_on date NOT NULL,
    loaded_name  text NOT NULL,
    loaded_rfc   text NOT NULL
);

CREATE TABLE confirmed_input (
    doubt        text PRIMARY KEY,
    reason       text NOT NULL,
    confirmed_by text NOT NULL,
    confirmed_on date NOT NULL
);

-- A secret with no key is one that an earlier version stored, and is sealed by the upgrade.
ALTER TABLE app_user ADD totp_key text;
ALTER TABLE login_failure ADD lifted boolean NOT NULL DEFAULT false;

COMMENT ON TABLE run_approval IS 'payments: Each person who has approved a run, and the orders that they saw.';
COMMENT ON TABLE payment_hold IS 'payments: The items that a person keeps out of every run for now.';
COMMENT ON TABLE bank_contact IS 'payments: The banks that could not be reached at the last attempt, whoever made it.';
COMMENT ON TABLE account_change_cancellation IS 'registry: The approved changes of account that were called off before their day.';
COMMENT ON VIEW standing_account_change IS 'registry: The changes of account that were not called off.';
COMMENT ON TABLE identity_change IS 'registry: A party''s legal name and RFC from a day on, and the loaded ones that they replace.';
COMMENT ON TABLE confirmed_input IS 'registry: The doubtful inputs that a person has found to be right.';
"""


def upgrade() -> None:
    execute(SCRIPT)
    append_only("run_approval", "account_change_cancellation", "identity_change")
