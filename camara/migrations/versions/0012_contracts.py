"""Amendments, assignments, novations, disputes and terminations."""

from camara.migrations.sql import append_only, execute

revision = "0012_contracts"
down_revision = "0011_credit"

INPUTS = """
CREATE TABLE seller_changes (
    portfolio text COLLATE "C" NOT NULL, contract smallint NOT NULL, valid_from date NOT NULL,
    change text COLLATE "C" NOT NULL, capacity_mw numeric, energy_mwh numeric, cels numeric,
    annual_price numeric, output_share numeric, assignee smallint, deferred_mwh numeric,
    withdrawn boolean NOT NULL, version integer NOT NULL, file_row integer NOT NULL,
    UNIQUE (portfolio, contract, valid_from, change, version)
);
"""

CHANGES = """
-- Each approved change. A novation's is of the whole portfolio, so it names no contract.
CREATE TABLE contract_change (
    portfolio text COLLATE "C" REFERENCES ledger,
    request   integer REFERENCES request,
    contract  smallint,
    starts_on date NOT NULL,
    made_on   date NOT NULL,
    PRIMARY KEY (portfolio, request)
);

-- `before` and `after` hold the terms by name, and `weights` each buyer's FAP as a fraction.
CREATE TABLE amendment (
    portfolio   text COLLATE "C" REFERENCES ledger,
    number      integer,
    contract    smallint NOT NULL,
    starts_on   date NOT NULL,
    proposal    text NOT NULL,
    before      jsonb NOT NULL,
    after       jsonb NOT NULL,
    needed      numeric NOT NULL,
    weights     jsonb NOT NULL,
    proposed_on date NOT NULL,
    vote_by     date NOT NULL,
    request     integer REFERENCES request,
    PRIMARY KEY (portfolio, number)
);

CREATE TABLE amendment_vote (
    portfolio text COLLATE "C",
    amendment integer,
    contract  smallint,
    party     text COLLATE "C" NOT NULL,
    in_favour boolean NOT NULL,
    voted_on  date NOT NULL,
    actor     text NOT NULL,
    PRIMARY KEY (portfolio, amendment, contract),
    FOREIGN KEY (portfolio, amendment) REFERENCES amendment
);
"""

NOVATIONS = """
CREATE TABLE novation (
    portfolio text COLLATE "C" REFERENCES ledger,
    number    integer,
    opened_on date NOT NULL,
    request   integer REFERENCES request,
    PRIMARY KEY (portfolio, number)
);

CREATE TABLE novation_consent (
    portfolio text COLLATE "C",
    novation  integer,
    contract  smallint,
    consents  boolean NOT NULL,
    given_on  date NOT NULL,
    reference text NOT NULL,
    PRIMARY KEY (portfolio, novation, contract),
    FOREIGN KEY (portfolio, novation) REFERENCES novation
);

-- A positive amount is owed to the party.
CREATE TABLE opening_balance (
    portfolio    text COLLATE "C" REFERENCES ledger,
    contract     smallint,
    amount       numeric NOT NULL CHECK (min_scale(amount) <= 2),
    deferred_mwh numeric NOT NULL CHECK (deferred_mwh >= 0),
    PRIMARY KEY (portfolio, contract)
);
"""

DISPUTES = """
CREATE TABLE dispute (
    portfolio text COLLATE "C" REFERENCES ledger,
    number    integer,
    folio     text COLLATE "C" NOT NULL,
    party     text COLLATE "C" NOT NULL,
    claim     text NOT NULL,
    opened_on date NOT NULL,
    PRIMARY KEY (portfolio, number)
);

-- A dispute stands where its last step left it. `input_version` is that of its correction.
CREATE TABLE dispute_step (
    portfolio     text COLLATE "C",
    dispute       integer,
    step          integer,
    stage         text NOT NULL,
    day           date NOT NULL,
    due_on        date,
    remarks       text NOT NULL,
    actor         text NOT NULL,
    input_version integer REFERENCES input_file,
    PRIMARY KEY (portfolio, dispute, step),
    FOREIGN KEY (portfolio, dispute) REFERENCES dispute
);
"""

TERMINATIONS = """
CREATE TABLE creditors_notice (
    portfolio text COLLATE "C" REFERENCES ledger,
    contract  smallint,
    given_on  date,
    reference text NOT NULL,
    PRIMARY KEY (portfolio, contract, given_on)
);

-- `difference` is the adverse price difference, as an exact fraction.
CREATE TABLE termination (
    portfolio   text COLLATE "C" REFERENCES ledger,
    contract    smallint,
    party       text COLLATE "C" NOT NULL,
    is_seller   boolean NOT NULL,
    at_fault    boolean NOT NULL,
    ends_on     date NOT NULL,
    difference  text NOT NULL,
    instalments integer NOT NULL,
    request     integer NOT NULL REFERENCES request,
    PRIMARY KEY (portfolio, contract)
);

CREATE TABLE penalty_item (
    portfolio text COLLATE "C",
    folio     text COLLATE "C",
    number    integer NOT NULL,
    contract  smallint NOT NULL,
    kind      text NOT NULL CHECK (kind IN ('penalty', 'surcharge', 'interest')),
    steps     jsonb NOT NULL,
    PRIMARY KEY (portfolio, folio),
    FOREIGN KEY (portfolio, folio) REFERENCES open_item,
    FOREIGN KEY (portfolio, contract) REFERENCES termination
);
"""


def upgrade() -> None:
    for script in (INPUTS, CHANGES, NOVATIONS, DISPUTES, TERMINATIONS):
        execute(script)
    append_only("seller_changes", "contract_change", "amendment_vote", "novation_consent")
    append_only("dispute", "dispute_step", "creditors_notice", "termination", "penalty_item")
