"""Dollar deposits, listed banks, holders' consent, recovery through the market, and reports."""

from camara.migrations.sql import append_only, execute

revision = "0028_duties"
down_revision = "0027_filings"

SCRIPT = r"""
ALTER TABLE instrument DROP CONSTRAINT instrument_kind_check,
    ADD CONSTRAINT instrument_kind_check CHECK (kind IN ('deposit', 'letter', 'corporate', 'dollars'));

CREATE TABLE letter_banks (
    letter_bank text NOT NULL, withdrawn boolean NOT NULL,
    version integer NOT NULL, file_row integer NOT NULL, UNIQUE (letter_bank, version)
);

ALTER TABLE amendment ADD holder_consents boolean;

ALTER TABLE penalty_item DROP CONSTRAINT penalty_item_portfolio_contract_fkey,
    DROP CONSTRAINT penalty_item_kind_check,
    ADD CONSTRAINT penalty_item_kind_check CHECK (kind IN ('penalty', 'surcharge', 'interest', 'milestones'));

CREATE TABLE diverted_item (
    portfolio  text COLLATE "C",
    folio      text COLLATE "C",
    request    integer REFERENCES request,
    owed_in    text COLLATE "C" NOT NULL REFERENCES ledger,
    debtor     text COLLATE "C" NOT NULL,
    name       text NOT NULL,
    rfc        text NOT NULL,
    clabe      text NOT NULL,
    called_off boolean NOT NULL DEFAULT false,
    PRIMARY KEY (portfolio, folio, request),
    FOREIGN KEY (portfolio, folio) REFERENCES open_item
);

CREATE TABLE regulator_report (
    number    integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    year      smallint NOT NULL,
    regulator text NOT NULL,
    filed_on  date NOT NULL,
    reference text NOT NULL,
    file      text NOT NULL REFERENCES archived_file,
    actor     text NOT NULL
);

COMMENT ON TABLE letter_banks IS 'registry: The banks whose letters of credit the house accepts.';
COMMENT ON TABLE diverted_item IS 'payments: What a party is owed here, and is paid to another portfolio in which it owes.';
COMMENT ON TABLE regulator_report IS 'audit: Each report that was filed with the regulator.';
"""


def upgrade() -> None:
    execute(SCRIPT)
    append_only("letter_banks", "regulator_report")
