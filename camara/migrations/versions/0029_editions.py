"""When CENACE made each price file, other people's accounts, and files that a person uploads."""

from camara.migrations.sql import append_only, execute

revision = "0029_editions"
down_revision = "0028_duties"

SCRIPT = r"""
CREATE TABLE price_edition (
    market    text COLLATE "C",
    node      text COLLATE "C",
    last_day  date,
    version   integer,
    first_day date NOT NULL,
    created   timestamp NOT NULL,
    PRIMARY KEY (market, node, last_day, version)
);

CREATE INDEX price_edition_version ON price_edition (version);

ALTER TABLE bank_file ADD passed_over text[];

ALTER TABLE bank_outbox ADD exposed text;

CREATE TABLE bank_handover (
    portfolio     text COLLATE "C",
    run           integer,
    offered       integer,
    downloaded_by text NOT NULL,
    downloaded_at timestamptz NOT NULL,
    uploaded_by   text,
    uploaded_on   date,
    receipt       text NOT NULL DEFAULT '',
    is_checked    boolean NOT NULL DEFAULT false,
    PRIMARY KEY (portfolio, run, offered),
    FOREIGN KEY (portfolio, run) REFERENCES bank_outbox
);

COMMENT ON TABLE price_edition IS 'registry: When CENACE made the file that gave a node''s prices for some days.';
COMMENT ON TABLE bank_handover IS 'payments: Who took a run''s file to upload in the bank''s site, and when it was uploaded.';
"""


def upgrade() -> None:
    execute(SCRIPT)
    append_only("price_edition")
