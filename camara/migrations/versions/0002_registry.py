"""The inputs. A row is never changed: a later file adds a version with a higher `version`."""

from camara.migrations.sql import append_only, execute

revision = "0002_registry"
down_revision = "0001_ledger"

FILES = """
CREATE TABLE input_file (
    id          integer PRIMARY KEY,
    name        text NOT NULL,
    sha256      text NOT NULL,
    table_name  text NOT NULL,
    rows_read   integer NOT NULL,
    imported_by text NOT NULL,
    imported_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX ON input_file (sha256);

-- Where each file added or changed rows, so that a close need not search the hourly tables.
CREATE TABLE input_change (
    version    integer NOT NULL REFERENCES input_file,
    table_name text NOT NULL,
    portfolio  text,
    subject    text,
    month      date,
    added      integer NOT NULL,
    changed    integer NOT NULL
);
CREATE INDEX ON input_change (version);
"""

# Each table has its own columns and key. `version` is the id of the file that a row came from.
INPUTS = {
    "portfolios": (
        """portfolio text COLLATE "C" NOT NULL, clabe text NOT NULL, fee_rate numeric NOT NULL,
        base_fix numeric NOT NULL, base_us_ppi numeric NOT NULL, base_inpp numeric NOT NULL""",
        "portfolio",
    ),
    "parties": (
        """key text COLLATE "C" NOT NULL, name text NOT NULL, kind text NOT NULL, rfc text NOT NULL,
        tax_regime text NOT NULL, postal_code text NOT NULL, address text, email text,
        clabe text NOT NULL, backup_clabe text, accounts_verified_on date""",
        "key",
    ),
    "seller_contracts": (
        """portfolio text COLLATE "C" NOT NULL, contract smallint NOT NULL,
        party text COLLATE "C" NOT NULL, source text NOT NULL, capacity_mw numeric NOT NULL,
        energy_mwh numeric NOT NULL, cels numeric NOT NULL, annual_price numeric NOT NULL,
        indexation text NOT NULL, offered_cod date NOT NULL, actual_cod date, system text NOT NULL,
        node text COLLATE "C" NOT NULL, price_zone text COLLATE "C" NOT NULL,
        output_share numeric NOT NULL""",
        "portfolio, contract",
    ),
    "buyer_contracts": (
        """portfolio text COLLATE "C" NOT NULL, contract smallint NOT NULL,
        party text COLLATE "C" NOT NULL, reference_value numeric NOT NULL, valid_from date""",
        "portfolio, contract, valid_from",
    ),
    "meter": (
        """portfolio text COLLATE "C" NOT NULL, contract smallint NOT NULL, date date NOT NULL,
        hour smallint NOT NULL, mwh numeric NOT NULL, avoided_mwh numeric NOT NULL""",
        "portfolio, contract, date, hour",
    ),
    "prices": (
        """market text COLLATE "C" NOT NULL, node text COLLATE "C" NOT NULL, date date NOT NULL,
        hour smallint NOT NULL, price numeric NOT NULL""",
        "market, node, date, hour",
    ),
    "hourly_factors": (
        """portfolio text COLLATE "C" NOT NULL, price_zone text COLLATE "C" NOT NULL,
        year smallint NOT NULL, month smallint NOT NULL, hour smallint NOT NULL,
        factor numeric NOT NULL""",
        "portfolio, price_zone, year, month, hour",
    ),
    "cel_transfers": (
        """portfolio text COLLATE "C" NOT NULL, contract smallint NOT NULL, date date NOT NULL,
        cels numeric NOT NULL, reference text NOT NULL""",
        "portfolio, reference",
    ),
    "indices": (
        """series text COLLATE "C" NOT NULL, date date NOT NULL, value numeric NOT NULL,
        provisional boolean NOT NULL""",
        "series, date",
    ),
    "cod_extensions": (
        """portfolio text COLLATE "C" NOT NULL, contract smallint NOT NULL, reference text NOT NULL,
        authority text NOT NULL, new_cod date NOT NULL""",
        "portfolio, contract, reference",
    ),
    "partial_operation": (
        """portfolio text COLLATE "C" NOT NULL, contract smallint NOT NULL, date date NOT NULL,
        operating_mw numeric NOT NULL, operating_mwh numeric NOT NULL, operating_cels numeric NOT NULL""",
        "portfolio, contract, date",
    ),
    "critical_hours": (
        """system text NOT NULL, year smallint NOT NULL, rank smallint NOT NULL, date date NOT NULL,
        hour smallint NOT NULL""",
        "system, year, rank",
    ),
}


def upgrade() -> None:
    execute(FILES)
    for table, (columns, key) in INPUTS.items():
        execute(
            f"CREATE TABLE {table} ({columns}, version integer NOT NULL, file_row integer NOT NULL,"
            f" UNIQUE NULLS NOT DISTINCT ({key}, version))"
        )
    append_only("input_file", "input_change", *INPUTS)
