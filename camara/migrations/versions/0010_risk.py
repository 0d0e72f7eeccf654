"""Collateral, its valuations and calls, defaults, and the draws on the safety net."""

from camara.migrations.sql import append_only, execute

revision = "0010_risk"
down_revision = "0009_portal"

INPUTS = """
CREATE TABLE price_curves (
    curve text COLLATE "C" NOT NULL, system text, as_of date NOT NULL, year smallint NOT NULL, price numeric NOT NULL,
    version integer NOT NULL, file_row integer NOT NULL, UNIQUE NULLS NOT DISTINCT (curve, system, as_of, year, version)
);
CREATE TABLE milestones (
    portfolio text COLLATE "C" NOT NULL, contract smallint NOT NULL, milestone text NOT NULL, kind text NOT NULL,
    due_on date NOT NULL, met_on date, penalty numeric NOT NULL,
    version integer NOT NULL, file_row integer NOT NULL, UNIQUE (portfolio, contract, milestone, version)
);
"""

ITEMS = """
-- `for_reserve` marks a debt on no statement that is the reserve fund's once it is collected.
ALTER TABLE open_item ADD contract smallint, ADD for_reserve boolean NOT NULL DEFAULT false;
UPDATE open_item i SET contract = s.contract FROM issued_statement s WHERE (s.portfolio, s.fuec) = (i.portfolio, i.fuec);

CREATE OR REPLACE VIEW payment_made AS
SELECT portfolio, folio, kind, amount, applied_on AS paid_on, cause, entry_key FROM application a
WHERE kind IN ('receipt', 'set-off', 'direct payment', 'collateral', 'market sale') AND amount > 0 AND NOT EXISTS (
    SELECT FROM application r
    WHERE (r.portfolio, r.folio, r.entry_key) = (a.portfolio, a.folio, 'reversal:' || a.entry_key)
)
UNION ALL
SELECT portfolio, folio, 'order', amount, settled_on, id, NULL FROM payment_order WHERE status = 'settled';
"""

COLLATERAL = """
-- The check on `balance` is the last defence against drawing or releasing more than is held.
CREATE TABLE instrument (
    portfolio  text COLLATE "C" REFERENCES ledger,
    number     integer,
    contract   smallint NOT NULL,
    party      text COLLATE "C" NOT NULL,
    kind       text NOT NULL CHECK (kind IN ('deposit', 'letter', 'corporate')),
    purpose    text NOT NULL CHECK (purpose IN ('guarantee', 'reserve')),
    currency   text NOT NULL CHECK (currency IN ('MXN', 'USD')),
    issuer     text,
    rating     text,
    reference  text,
    expires_on date,
    balance    numeric NOT NULL CHECK (balance >= 0),
    PRIMARY KEY (portfolio, number)
);
CREATE UNIQUE INDEX ON instrument (portfolio, contract, purpose) WHERE kind = 'deposit';

CREATE TABLE instrument_movement (
    portfolio  text COLLATE "C",
    instrument integer,
    entry_key  text COLLATE "C",
    kind       text NOT NULL,
    amount     numeric NOT NULL,
    pesos      numeric NOT NULL,
    moved_on   date NOT NULL,
    cause      text COLLATE "C" NOT NULL,
    during     integer,
    PRIMARY KEY (portfolio, instrument, entry_key),
    FOREIGN KEY (portfolio, instrument) REFERENCES instrument
);

CREATE TABLE valuation (
    portfolio    text COLLATE "C" REFERENCES ledger,
    contract     smallint,
    day          date,
    exposure     numeric NOT NULL,
    credit_limit numeric NOT NULL,
    charge       numeric NOT NULL,
    contribution numeric NOT NULL,
    PRIMARY KEY (portfolio, contract, day)
);

CREATE TABLE collateral_call (
    portfolio     text COLLATE "C" REFERENCES ledger,
    number        integer,
    contract      smallint NOT NULL,
    party         text COLLATE "C" NOT NULL,
    purpose       text NOT NULL,
    made_on       date NOT NULL,
    due_on        date NOT NULL,
    amount        numeric NOT NULL CHECK (amount > 0),
    steps         jsonb NOT NULL,
    input_version integer NOT NULL,
    lodged_before numeric NOT NULL,
    met_on        date,
    PRIMARY KEY (portfolio, number)
);
CREATE UNIQUE INDEX ON collateral_call (portfolio, contract, purpose) WHERE met_on IS NULL;
"""

SAFETY_NET = """
CREATE TABLE party_default (
    portfolio text COLLATE "C" REFERENCES ledger,
    number    integer,
    contract  smallint NOT NULL,
    party     text COLLATE "C" NOT NULL,
    kind      text NOT NULL CHECK (kind IN ('payment', 'collateral')),
    opened_on date NOT NULL,
    cured_on  date,
    written_off_on date,
    PRIMARY KEY (portfolio, number)
);
CREATE UNIQUE INDEX ON party_default (portfolio, contract, kind) WHERE cured_on IS NULL AND written_off_on IS NULL;

-- The documents that a default is about. `covered` once others' money has been drawn for one.
CREATE TABLE defaulted_item (
    portfolio text COLLATE "C",
    default_number integer,
    folio     text COLLATE "C",
    covered   boolean NOT NULL DEFAULT false,
    PRIMARY KEY (portfolio, default_number, folio),
    FOREIGN KEY (portfolio, default_number) REFERENCES party_default,
    FOREIGN KEY (portfolio, folio) REFERENCES open_item
);

CREATE TABLE default_event (
    portfolio text COLLATE "C",
    default_number integer NOT NULL,
    day       date NOT NULL,
    actor     text NOT NULL,
    event     text NOT NULL,
    amount    numeric,
    party     text COLLATE "C",
    id        bigint GENERATED ALWAYS AS IDENTITY,
    PRIMARY KEY (portfolio, id),
    FOREIGN KEY (portfolio, default_number) REFERENCES party_default
);

CREATE TABLE draw (
    portfolio text COLLATE "C",
    number    integer,
    default_number integer NOT NULL,
    request   integer NOT NULL UNIQUE REFERENCES request,
    drawn_on  date NOT NULL,
    steps     jsonb NOT NULL,
    PRIMARY KEY (portfolio, number),
    FOREIGN KEY (portfolio, default_number) REFERENCES party_default
);

-- `received` is null while a letter or the credit line is awaited. `owed` is what `lender` has
-- advanced and not got back.
CREATE TABLE draw_part (
    portfolio  text COLLATE "C",
    number     integer,
    draw       integer NOT NULL,
    layer      smallint NOT NULL CHECK (layer BETWEEN 1 AND 5),
    instrument integer,
    lender     text COLLATE "C",
    amount     numeric NOT NULL CHECK (amount > 0),
    face       numeric NOT NULL,
    received   numeric CHECK (received >= 0),
    owed       numeric NOT NULL DEFAULT 0 CHECK (owed >= 0 AND owed <= amount),
    PRIMARY KEY (portfolio, number),
    FOREIGN KEY (portfolio, draw) REFERENCES draw,
    FOREIGN KEY (portfolio, instrument) REFERENCES instrument
);

-- Who bore a write-off. Layer 0 is the fees, interest and penalties that were never collected.
CREATE TABLE default_loss (
    portfolio      text COLLATE "C",
    number         integer,
    default_number integer NOT NULL,
    layer          smallint NOT NULL,
    instrument     integer,
    lender         text COLLATE "C" NOT NULL,
    amount         numeric NOT NULL,
    owed           numeric NOT NULL CHECK (owed >= 0 AND owed <= amount),
    PRIMARY KEY (portfolio, number),
    FOREIGN KEY (portfolio, default_number) REFERENCES party_default
);

-- Whole months, from `starts_on` up to `ends_on`.
CREATE TABLE suspension (
    portfolio text COLLATE "C" REFERENCES ledger,
    contract  smallint,
    starts_on date,
    ends_on   date,
    default_number integer,
    PRIMARY KEY (portfolio, contract, starts_on)
);

CREATE TABLE market_sale (
    portfolio text COLLATE "C" REFERENCES ledger,
    line      text COLLATE "C",
    contract  smallint NOT NULL,
    period    text COLLATE "C" NOT NULL,
    amount    numeric NOT NULL,
    gain      numeric NOT NULL,
    PRIMARY KEY (portfolio, line)
);
"""


def upgrade() -> None:
    for script in (INPUTS, ITEMS, COLLATERAL, SAFETY_NET):
        execute(script)
    append_only("price_curves", "milestones", "instrument_movement", "valuation")
    append_only("default_event", "draw", "market_sale")
