"""The daily market's bad debts, and the closes that charge them."""

from camara.migrations.sql import append_only, execute

revision = "0014_market_defaults"
down_revision = "0013_daily"

BAD_DEBTS = """
-- `balance` is this debt with what earlier ones had still to charge, and it sets `price`.
-- `recovered` came from the defaulter, and `charged` was billed to the purchasers.
CREATE TABLE bad_debt (
    portfolio      text COLLATE "C" NOT NULL DEFAULT 'MEM' CHECK (portfolio = 'MEM'),
    number         integer PRIMARY KEY,
    default_number integer NOT NULL UNIQUE,
    party          text COLLATE "C" NOT NULL,
    declared_on    date NOT NULL,
    amount         numeric NOT NULL CHECK (amount > 0),
    balance        numeric NOT NULL CHECK (balance >= amount),
    purchases_mwh  numeric NOT NULL,
    price          numeric NOT NULL,
    steps          jsonb NOT NULL,
    input_version  integer NOT NULL,
    recovered      numeric NOT NULL DEFAULT 0.00 CHECK (recovered BETWEEN 0 AND amount),
    charged        numeric NOT NULL DEFAULT 0.00 CHECK (charged BETWEEN 0 AND amount),
    FOREIGN KEY (portfolio, default_number) REFERENCES party_default
);

-- What a close of the market needs to work out its charges again. `debt` is whose price it used.
CREATE TABLE bad_debt_levy (
    close       integer PRIMARY KEY,
    debt        integer NOT NULL REFERENCES bad_debt,
    outstanding numeric NOT NULL CHECK (outstanding > 0),
    accounts    text[] NOT NULL
);
"""


def upgrade() -> None:
    execute(BAD_DEBTS)
    append_only("bad_debt_levy")
