"""Locked months, the accountant's chart, the operator's payments and the SAT's own records."""

from camara.migrations.sql import append_only, execute

revision = "0025_accounting"
down_revision = "0024_takeover"

LOCKS = r"""
CREATE TABLE month_lock (
    number      integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    open_from   date NOT NULL CHECK (extract(day FROM open_from) = 1),
    actor       text NOT NULL,
    recorded_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    request     integer UNIQUE REFERENCES request
);

CREATE FUNCTION first_open_day() RETURNS date LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    RETURN coalesce((SELECT open_from FROM month_lock ORDER BY number DESC LIMIT 1), '0001-01-01');
END $$;

-- It is kept in the row that every entry locks, so no writer can miss it, whatever its snapshot.
ALTER TABLE ledger ADD open_from date NOT NULL DEFAULT '0001-01-01';
CREATE FUNCTION open_with_locks() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    NEW.open_from := first_open_day();
    RETURN NEW;
END $$;
CREATE TRIGGER open_with_locks BEFORE INSERT ON ledger FOR EACH ROW EXECUTE FUNCTION open_with_locks();

ALTER TABLE journal_entry ADD real_on date CHECK (real_on < effective_on);
CREATE INDEX ON journal_entry (portfolio, effective_on) WHERE real_on IS NOT NULL;

CREATE FUNCTION move_locks() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF NEW.open_from < first_open_day() AND NEW.request IS NULL THEN
        RAISE EXCEPTION 'reopening a month takes a request' USING ERRCODE = 'check_violation';
    END IF;
    UPDATE ledger SET open_from = NEW.open_from;
    RETURN NEW;
END $$;
CREATE TRIGGER move_locks BEFORE INSERT ON month_lock FOR EACH ROW EXECUTE FUNCTION move_locks();

-- Triggers fire in the order of their names, so `extend_chain` has locked the ledger's row.
CREATE FUNCTION keep_locked_months() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    fault record;
BEGIN
    SELECT * INTO fault FROM (SELECT portfolio, min(effective_on) AS day FROM added GROUP BY 1) a
    WHERE day < (SELECT open_from FROM ledger WHERE portfolio = a.portfolio) LIMIT 1;
    IF FOUND THEN
        RAISE EXCEPTION '% is in a locked month of %', fault.day, fault.portfolio USING ERRCODE = 'check_violation';
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER keep_locked_months AFTER INSERT ON journal_entry REFERENCING NEW TABLE AS added
    FOR EACH STATEMENT EXECUTE FUNCTION keep_locked_months();

CREATE OR REPLACE FUNCTION post_entry(
    book text, who text, key text, effective date, why text, what text,
    leg_count integer, lines text, hashed_lines text
) RETURNS bigint LANGUAGE plpgsql SET search_path FROM CURRENT
SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    head ledger;
    moment timestamptz;
BEGIN
    SELECT * INTO head FROM ledger WHERE portfolio = book COLLATE "C" FOR NO KEY UPDATE;
    -- An entry that may have to count on a later day is left to the caller.
    IF NOT FOUND OR effective < head.open_from OR EXISTS (
        SELECT FROM journal_entry
        WHERE portfolio = book COLLATE "C" AND real_on IS NOT NULL AND effective_on > effective
    ) THEN
        RETURN NULL;
    END IF;
    moment := greatest(clock_timestamp(), now(), head.last_recorded_at);
    INSERT INTO journal_entry VALUES (
        book, head.last_seq + 1, effective, moment, who, key, why, what, leg_count, head.last_hash,
        encode(sha256(convert_to(concat_ws(
            E'\n', head.last_hash, book, head.last_seq + 1, leg_count, to_char(effective, 'YYYY-MM-DD'),
            to_char(moment AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"'), who, key, why, what, hashed_lines
        ), 'UTF8')), 'hex')
    ) ON CONFLICT (portfolio, idempotency_key) DO NOTHING;
    IF NOT FOUND THEN
        RETURN NULL;
    END IF;
    WITH posted AS (
        INSERT INTO posting SELECT book, head.last_seq + 1, leg,
            split_part(line, E'\t', 1), split_part(line, E'\t', 2), CAST(split_part(line, E'\t', 3) AS numeric)
        FROM string_to_table(lines, E'\n') WITH ORDINALITY AS l (line, leg) RETURNING portfolio, account
    )
    INSERT INTO account SELECT * FROM posted p
    WHERE NOT EXISTS (SELECT FROM account WHERE (portfolio, name) = (p.portfolio, p.account) OFFSET 0)
    ON CONFLICT DO NOTHING;
    RETURN head.last_seq + 1;
END $$;
"""

TABLES = r"""
CREATE TABLE order_debit (
    portfolio text COLLATE "C",
    entry_key text COLLATE "C",
    order_id  text COLLATE "C",
    PRIMARY KEY (portfolio, entry_key, order_id),
    FOREIGN KEY (portfolio, order_id) REFERENCES payment_order
);
INSERT INTO order_debit
SELECT portfolio, 'match:' || debit || CASE WHEN undone > 0 THEN ':' || undone + 1 ELSE '' END, id
FROM payment_order JOIN bank_line USING (portfolio) WHERE debit = 'B' || number;

CREATE TABLE operator_payee (
    request integer PRIMARY KEY REFERENCES request,
    number  integer GENERATED ALWAYS AS IDENTITY,
    purpose text NOT NULL,
    name    text NOT NULL,
    rfc     text NOT NULL,
    clabe   text NOT NULL
);

CREATE TABLE chart (
    number     integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    valid_from date NOT NULL,
    accounts   jsonb NOT NULL
);

CREATE TABLE sat_cfdi (
    uuid         text PRIMARY KEY,
    issuer       text NOT NULL,
    receiver     text NOT NULL,
    issued_on    date,
    total        numeric NOT NULL,
    effect       text NOT NULL,
    is_cancelled boolean NOT NULL,
    -- Whether the house had cancelled it when the SAT's word was loaded.
    was_cancelled_here boolean NOT NULL
);

CREATE TABLE listed_firm (
    rfc          text NOT NULL,
    name         text NOT NULL,
    status       text NOT NULL,
    published_on date
);
CREATE INDEX ON listed_firm (rfc);

CREATE TABLE balance_letter (
    number     integer PRIMARY KEY,
    portfolio  text COLLATE "C" NOT NULL REFERENCES ledger,
    party      text COLLATE "C" NOT NULL,
    balance_on date NOT NULL,
    owes       numeric NOT NULL,
    is_owed    numeric NOT NULL,
    collateral numeric NOT NULL,
    issued_on  date NOT NULL,
    file       text NOT NULL REFERENCES archived_file
);

CREATE TABLE letter_answer (
    number      integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    letter      integer NOT NULL REFERENCES balance_letter,
    agrees      boolean NOT NULL,
    comment     text NOT NULL,
    answered_by text NOT NULL,
    answered_on date NOT NULL
);

CREATE TABLE explained_finding (
    key          text PRIMARY KEY,
    explanation  text NOT NULL,
    explained_by text NOT NULL
);

COMMENT ON TABLE month_lock IS 'ledger: Each locking or reopening of the house''s months. The last one holds.';
COMMENT ON TABLE order_debit IS 'payments: The orders that each match of a debit settled, also if it was undone.';
COMMENT ON TABLE operator_payee IS 'payments: Who gets the operator''s fee, and who its IVA. The last of each holds.';
COMMENT ON TABLE chart IS 'accounting: Each chart of accounts that the accountant has loaded.';
COMMENT ON TABLE sat_cfdi IS 'accounting: What the SAT''s metadata says of the house''s CFDIs, issued and received.';
COMMENT ON TABLE listed_firm IS 'invoicing: Every row of the last 69-B list that was loaded.';
COMMENT ON TABLE balance_letter IS 'accounting: The letters that ask a party to confirm its balance.';
COMMENT ON TABLE letter_answer IS 'accounting: The parties'' answers to those letters. The last one holds.';
COMMENT ON TABLE explained_finding IS 'accounting: What treasury has said of a finding that the books cannot end.';
"""


def upgrade() -> None:
    execute(LOCKS)
    execute(TABLES)
    append_only("month_lock", "order_debit", "operator_payee", "chart")
    append_only("balance_letter", "letter_answer", "explained_finding")
