"""Banxico's proofs of payment, and who first opened each notice."""

from camara.migrations.sql import append_only, execute

revision = "0026_participants"
down_revision = "0025_accounting"

SCRIPT = r"""
CREATE TABLE payment_proof (
    portfolio    text COLLATE "C",
    order_id     text COLLATE "C",
    tracking_key text NOT NULL,
    file         text NOT NULL REFERENCES archived_file,
    PRIMARY KEY (portfolio, order_id),
    FOREIGN KEY (portfolio, order_id) REFERENCES payment_order
);

ALTER TABLE notice ADD is_grave boolean NOT NULL DEFAULT false;
CREATE TABLE notice_opening (
    notice    integer PRIMARY KEY REFERENCES notice,
    opened_by text NOT NULL,
    opened_at timestamptz NOT NULL DEFAULT now()
);

COMMENT ON TABLE payment_proof IS 'payments: The CEP of each order that has one which agrees with it.';
COMMENT ON TABLE notice_opening IS 'notices: Who first opened each notice in the portal, and when.';
"""


def upgrade() -> None:
    execute(SCRIPT)
    append_only("payment_proof", "notice_opening")
