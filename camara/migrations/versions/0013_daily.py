"""The daily market's charges, and surplus-energy agreements."""

from camara.migrations.sql import append_only, execute

revision = "0013_daily"
down_revision = "0012_contracts"

# As in every input table, `version` is the file's. A charge's own version is its `round`.
INPUTS = {
    "markets": ("""market text COLLATE "C" NOT NULL, clabe text NOT NULL""", "market"),
    "market_accounts": ("""account text COLLATE "C" NOT NULL, system text NOT NULL""", "account"),
    "daily_charges": (
        """account text COLLATE "C" NOT NULL, operating_day date NOT NULL, round smallint NOT NULL,
        code text COLLATE "C" NOT NULL, amount numeric NOT NULL, description text, quantity numeric,
        unit text, price numeric, estimated boolean NOT NULL, dispute text, statement_day date,
        invoice text, previous_amount numeric""",
        "operating_day, account, code, round",
    ),
    "surplus_agreements": (
        """agreement smallint NOT NULL, holder text COLLATE "C" NOT NULL, supplier text COLLATE "C" NOT NULL,
        first_day date NOT NULL, last_day date, renewable boolean NOT NULL, efficiency numeric,
        system text NOT NULL, sparse boolean NOT NULL""",
        "agreement",
    ),
    "surplus_deliveries": (
        """agreement smallint NOT NULL, date date NOT NULL, hour smallint NOT NULL, mode text NOT NULL,
        scheduled_mwh numeric, delivered_mwh numeric NOT NULL, offered_price numeric, ctcp numeric""",
        "agreement, date, hour",
    ),
}

MARKET = """
-- An account's number stands where a long-term statement has its contract's.
CREATE TABLE market_account (
    number  smallint PRIMARY KEY,
    account text COLLATE "C" NOT NULL UNIQUE,
    party   text COLLATE "C" NOT NULL
);

-- One version of an account's day, and the statement that carries it. It waits while `close` is
-- null. A dispute's has no `statement_day` until then, unless its charges gave one.
CREATE TABLE market_batch (
    operating_day date,
    account       text COLLATE "C" REFERENCES market_account (account),
    round         smallint,
    dispute       text,
    statement_day date,
    close         integer,
    PRIMARY KEY (operating_day, account, round, dispute)
);
CREATE INDEX ON market_batch (statement_day) WHERE close IS NULL;
CREATE INDEX ON market_batch (close);
CREATE INDEX ON market_batch (account, operating_day) WHERE round = 0;
CREATE INDEX ON issued_statement (portfolio, period);
CREATE INDEX ON issued_statement (portfolio, issued_on);
"""


def upgrade() -> None:
    for table, (columns, key) in INPUTS.items():
        execute(
            f"CREATE TABLE {table} ({columns}, version integer NOT NULL, file_row integer NOT NULL,"
            f" UNIQUE NULLS NOT DISTINCT ({key}, version))"
        )
    execute(MARKET)
    append_only(*INPUTS, "market_account")
