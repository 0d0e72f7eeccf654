"""Credit reports and their inputs."""

from camara.migrations.sql import append_only, execute

revision = "0011_credit"
down_revision = "0010_risk"

INPUTS = """
CREATE TABLE financial_statements (
    party text COLLATE "C" NOT NULL, guarantor text, period_end date NOT NULL, months smallint NOT NULL,
    cash numeric NOT NULL, short_term_investments numeric NOT NULL, receivables numeric NOT NULL,
    fixed_assets numeric NOT NULL, total_assets numeric NOT NULL, current_liabilities numeric NOT NULL,
    short_term_debt numeric NOT NULL, long_term_debt numeric NOT NULL, subordinated_debt numeric NOT NULL,
    preferred_shares numeric NOT NULL, equity numeric NOT NULL, restricted_cash numeric NOT NULL,
    intangibles numeric NOT NULL, goodwill numeric NOT NULL, high_risk_assets numeric NOT NULL,
    revenue numeric, operating_income numeric, depreciation numeric, interest_expense numeric, net_income numeric,
    other_noncash_items numeric, operating_cash_flow numeric, capital_expenditure numeric, dividends_paid numeric,
    version integer NOT NULL, file_row integer NOT NULL,
    UNIQUE NULLS NOT DISTINCT (party, guarantor, period_end, version)
);
CREATE TABLE ratings (
    party text COLLATE "C" NOT NULL, guarantor text, agency text NOT NULL, basis text NOT NULL,
    rated_on date NOT NULL, rating text NOT NULL, entity text NOT NULL,
    version integer NOT NULL, file_row integer NOT NULL,
    UNIQUE NULLS NOT DISTINCT (party, guarantor, agency, basis, rated_on, version)
);
CREATE TABLE market_late_payments (
    party text COLLATE "C" NOT NULL, guarantor text, market_folio text NOT NULL, due_on date NOT NULL,
    withdrawn boolean NOT NULL, version integer NOT NULL, file_row integer NOT NULL,
    UNIQUE NULLS NOT DISTINCT (party, guarantor, market_folio, version)
);
"""

REPORTS = """
-- It holds from `issued_on` through `valid_through`, or until the party's next report.
CREATE TABLE credit_report (
    party         text COLLATE "C",
    number        integer,
    issued_on     date NOT NULL,
    valid_through date NOT NULL,
    guarantor     text,
    allowance     numeric NOT NULL CHECK (allowance >= 0),
    findings      jsonb NOT NULL,
    input_version integer NOT NULL,
    rules         text NOT NULL REFERENCES rule_table,
    issued_by     text NOT NULL,
    issued_at     timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (party, number)
);
"""


def upgrade() -> None:
    execute(INPUTS)
    execute(REPORTS)
    append_only("financial_statements", "ratings", "market_late_payments", "credit_report")
