"""Logins, their second factors, the answers kept for repeated writes, and the public register."""

from camara.migrations.sql import append_only, execute

revision = "0009_portal"
down_revision = "0008_audit"

TABLES = """
ALTER TABLE app_user
    ADD temporary_password boolean NOT NULL DEFAULT true,
    ADD totp_secret bytea,
    ADD totp_confirmed boolean NOT NULL DEFAULT false,
    ADD totp_last_step bigint NOT NULL DEFAULT 0,
    ADD certificate text;

-- A browser's login has no label, and an API token has one. Only the hash of either is kept.
CREATE TABLE login (
    number     bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    sha256     text NOT NULL UNIQUE,
    name       text COLLATE "C" NOT NULL REFERENCES app_user,
    label      text,
    code_given boolean NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    seen_at    timestamptz NOT NULL DEFAULT now(),
    expires_at timestamptz NOT NULL
);
CREATE INDEX ON login (name);

CREATE TABLE login_failure (name text NOT NULL, address text NOT NULL, failed_at timestamptz NOT NULL DEFAULT now());
CREATE INDEX ON login_failure (failed_at);

CREATE TABLE answered_write (
    name        text COLLATE "C",
    key         text COLLATE "C",
    fingerprint text NOT NULL,
    answer      json NOT NULL,
    answered_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (name, key)
);
CREATE INDEX ON answered_write (answered_at);

CREATE TABLE contract_details (
    portfolio text COLLATE "C" NOT NULL, contract smallint NOT NULL, winning_offer text NOT NULL,
    technology text, plant_mw numeric, generation_zone text, capacity_zone text, export_zone text,
    version integer NOT NULL, file_row integer NOT NULL, UNIQUE (portfolio, contract, version)
);
"""


def upgrade() -> None:
    execute(TABLES)
    append_only("contract_details")
