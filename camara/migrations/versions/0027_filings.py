"""What parties ask of the house, the study fee, and extensions for force majeure."""

from camara.migrations.sql import append_only, execute

revision = "0027_filings"
down_revision = "0026_participants"

SCRIPT = r"""
CREATE TABLE request_step (
    number   integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    request  integer NOT NULL REFERENCES request,
    step     text NOT NULL,
    day      date NOT NULL,
    actor    text NOT NULL,
    remarks  text NOT NULL,
    leads_to integer
);
CREATE INDEX ON request_step (request);

CREATE TABLE request_document (
    request  integer REFERENCES request,
    file     text REFERENCES archived_file,
    name     text NOT NULL,
    added_on date NOT NULL,
    PRIMARY KEY (request, file)
);

CREATE TABLE request_code (
    sha256  text PRIMARY KEY,
    request integer NOT NULL REFERENCES request,
    address text NOT NULL
);

CREATE TABLE study_fee (
    portfolio text COLLATE "C" REFERENCES ledger,
    entry_key text COLLATE "C",
    folio     text COLLATE "C" NOT NULL UNIQUE,
    request   integer NOT NULL REFERENCES request,
    party     text COLLATE "C" NOT NULL,
    amount    numeric NOT NULL CHECK (amount > 0 AND min_scale(amount) <= 2),
    iva       numeric NOT NULL CHECK (min_scale(iva) <= 2),
    iva_rate  numeric NOT NULL,
    PRIMARY KEY (portfolio, entry_key)
);

ALTER TABLE cod_extensions ADD began_on date;

COMMENT ON TABLE request_step IS 'filings: What has been done about each request, and why.';
COMMENT ON TABLE request_document IS 'filings: The documents that came with each request.';
COMMENT ON TABLE request_code IS 'filings: The hash of the code by which a firm with no login follows its request.';
COMMENT ON TABLE study_fee IS 'invoicing: Each fee for a credit report that reached the bank, and so takes a CFDI.';
"""


def upgrade() -> None:
    execute(SCRIPT)
    append_only("request_step", "request_document", "request_code", "study_fee")
