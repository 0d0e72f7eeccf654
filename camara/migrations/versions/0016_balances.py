"""What makes the journal fast: balances summed ahead, and an entry posted in one call."""

from camara.migrations.sql import execute

revision = "0016_balances"
down_revision = "0015_awards"

BALANCES = """
-- Each account's balance at the end of each day on which it moved, over the entries up to `summed`.
-- Both follow from the journal, and can be emptied together.
CREATE TABLE day_balance (
    portfolio text COLLATE "C",
    account   text COLLATE "C",
    commodity text COLLATE "C",
    day       date,
    amount    numeric NOT NULL,
    PRIMARY KEY (portfolio, account, commodity, day)
);
CREATE TABLE summed_entries (portfolio text COLLATE "C" PRIMARY KEY, summed bigint NOT NULL);
"""

# It has no more rights than its caller, and the journal's triggers check what it inserts. `lines`
# has a posting on each. It gives the entry's number, or null if it posts nothing.
POST_ONE = r"""
CREATE FUNCTION post_entry(
    book text, who text, key text, effective date, why text, what text,
    leg_count integer, lines text, hashed_lines text
) RETURNS bigint LANGUAGE plpgsql SET search_path FROM CURRENT
SET plan_cache_mode = force_generic_plan AS $$
DECLARE
    head ledger;
    moment timestamptz;
BEGIN
    SELECT * INTO head FROM ledger WHERE portfolio = book COLLATE "C" FOR NO KEY UPDATE;
    IF NOT FOUND THEN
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


def upgrade() -> None:
    execute(BALANCES)
    execute(POST_ONE)
