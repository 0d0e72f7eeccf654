"""The installation, and a journal that the database itself keeps sound."""

from camara.migrations.sql import append_only, execute

revision = "0001_ledger"
down_revision = None

TABLES = """
CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION '% is append-only: % is refused', TG_TABLE_NAME, TG_OP
        USING ERRCODE = 'integrity_constraint_violation';
END $$;

CREATE TABLE installation (
    single     boolean PRIMARY KEY DEFAULT true CHECK (single),
    mode       text NOT NULL CHECK (mode IN ('sandbox', 'production')),
    created_at timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE commodity (code text COLLATE "C" PRIMARY KEY, places smallint NOT NULL);
INSERT INTO commodity VALUES ('MXN', 2), ('USD', 2), ('MWH', 3), ('MW', 3), ('CEL', 0);

-- The head of each portfolio's chain. Locking its row is what puts entries in order.
CREATE TABLE ledger (
    portfolio        text COLLATE "C" PRIMARY KEY,
    last_seq         bigint NOT NULL DEFAULT 0,
    last_hash        text NOT NULL DEFAULT repeat('0', 64),
    last_recorded_at timestamptz
);

CREATE TABLE account (
    portfolio text COLLATE "C" REFERENCES ledger,
    name      text COLLATE "C"
              CHECK (name ~ '^(Assets|Liabilities|Equity|Income|Expenses)(:[A-Z0-9][A-Za-z0-9-]*)+$'),
    PRIMARY KEY (portfolio, name)
);

-- The triggers below stand in for foreign keys: they check a batch at once, not row by row.
CREATE TABLE journal_entry (
    portfolio       text COLLATE "C" NOT NULL,
    seq             bigint NOT NULL,
    effective_on    date NOT NULL,
    recorded_at     timestamptz NOT NULL,
    actor           text NOT NULL,
    idempotency_key text COLLATE "C" NOT NULL,
    cause           text COLLATE "C" NOT NULL,
    description     text NOT NULL,
    legs            integer NOT NULL CHECK (legs >= 2),
    previous_hash   text NOT NULL,
    hash            text NOT NULL,
    PRIMARY KEY (portfolio, seq),
    UNIQUE (portfolio, idempotency_key)
);

CREATE TABLE posting (
    portfolio text COLLATE "C" NOT NULL,
    seq       bigint NOT NULL,
    leg       integer NOT NULL,
    account   text COLLATE "C" NOT NULL,
    commodity text COLLATE "C" NOT NULL,
    amount    numeric NOT NULL CHECK (amount <> 0 AND abs(amount) < 1e24),
    PRIMARY KEY (portfolio, seq, leg)
);
CREATE INDEX ON posting (portfolio, account, commodity);
"""

CHAIN = """
CREATE FUNCTION extend_chain() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
DECLARE
    link record;
BEGIN
    -- Only the entries at which a portfolio's run begins or ends, or breaks, need a closer look.
    FOR link IN SELECT * FROM (
        SELECT portfolio, seq, previous_hash, hash, recorded_at,
               lag(seq) OVER chain IS NULL AS is_first, lead(seq) OVER chain IS NULL AS is_last,
               seq = lag(seq) OVER chain + 1 AND previous_hash = lag(hash) OVER chain
               AND recorded_at >= lag(recorded_at) OVER chain AS follows
        FROM added WINDOW chain AS (PARTITION BY portfolio ORDER BY seq)
    ) links WHERE is_first OR is_last OR NOT follows LOOP
        IF link.is_first THEN
            SELECT link.seq = last_seq + 1 AND link.previous_hash = last_hash
                   AND link.recorded_at >= greatest(last_recorded_at, now())
            INTO link.follows FROM ledger WHERE portfolio = link.portfolio FOR NO KEY UPDATE;
            IF NOT FOUND THEN
                RAISE EXCEPTION 'there is no ledger for %', link.portfolio USING ERRCODE = 'foreign_key_violation';
            END IF;
        END IF;
        IF link.follows AND link.is_last THEN
            UPDATE ledger SET (last_seq, last_hash, last_recorded_at) = (link.seq, link.hash, link.recorded_at)
            WHERE portfolio = link.portfolio
            AND link.recorded_at <= greatest(last_recorded_at, clock_timestamp() + '1 minute');
            link.follows := FOUND;
        END IF;
        IF NOT link.follows THEN
            RAISE EXCEPTION 'entry % of % does not follow the one before it', link.seq, link.portfolio
                USING ERRCODE = 'check_violation';
        END IF;
    END LOOP;
    RETURN NULL;
END $$;
CREATE TRIGGER extend_chain AFTER INSERT ON journal_entry REFERENCING NEW TABLE AS added
    FOR EACH STATEMENT EXECUTE FUNCTION extend_chain();

CREATE TRIGGER moved_only_by_entries BEFORE UPDATE OR DELETE OR TRUNCATE ON ledger
    FOR EACH STATEMENT WHEN (pg_trigger_depth() = 0) EXECUTE FUNCTION refuse_change();
"""

# An entry's postings arrive in one statement and fill legs 1 to `legs`. The primary key then
# leaves no room to add one later.
POSTINGS = """
CREATE FUNCTION check_postings() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
DECLARE
    span record;
    entries record;
    fault record;
BEGIN
    FOR span IN SELECT portfolio, greatest(min(seq), 1) AS first, max(seq) AS last FROM added GROUP BY 1 LOOP
        -- Entries are numbered without gaps, so a list of their `legs` stands in for a join.
        SELECT bool_or(mixed OR total <> 0) AS doubtful, min(seq) FILTER (WHERE whole IS NOT TRUE) AS seq
        INTO entries FROM (
            SELECT seq, sum(amount) AS total, min(commodity) <> max(commodity) AS mixed,
                   min(leg) = 1 AND max(leg) = count(*) AND count(*) = (ARRAY(
                       SELECT legs FROM journal_entry e WHERE e.portfolio = span.portfolio
                       AND e.seq BETWEEN span.first AND span.last ORDER BY e.seq
                   ))[seq - span.first + 1] AS whole
            FROM added WHERE portfolio = span.portfolio GROUP BY seq
        ) summed;
        -- Entries in one commodity each, which sum to zero, need no second look.
        IF entries.doubtful THEN
            SELECT portfolio, seq, commodity, sum(amount) AS excess INTO fault FROM added
            GROUP BY portfolio, seq, commodity HAVING sum(amount) <> 0 LIMIT 1;
            IF FOUND THEN
                RAISE EXCEPTION 'entry % of % is unbalanced by % %',
                    fault.seq, fault.portfolio, fault.excess, fault.commodity USING ERRCODE = 'check_violation';
            END IF;
        END IF;
        IF entries.seq IS NOT NULL THEN
            RAISE EXCEPTION 'these are not the postings of entry % of %', entries.seq, span.portfolio
                USING ERRCODE = 'check_violation';
        END IF;
    END LOOP;

    SELECT * INTO fault FROM (
        SELECT portfolio, account, commodity,
               (SELECT true FROM account WHERE portfolio = a.portfolio AND name = a.account) AS is_open,
               max(min_scale(amount)) <= (SELECT places FROM commodity WHERE code = a.commodity) AS fits
        FROM added a GROUP BY portfolio, account, commodity
    ) used WHERE (is_open AND fits) IS NOT TRUE LIMIT 1;
    IF FOUND AND fault.is_open IS NULL THEN
        RAISE EXCEPTION '% is not an account of %', fault.account, fault.portfolio
            USING ERRCODE = 'foreign_key_violation';
    ELSIF FOUND THEN
        RAISE EXCEPTION '% is unknown, or is not counted in so many decimals', fault.commodity
            USING ERRCODE = 'check_violation';
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER check_postings AFTER INSERT ON posting REFERENCING NEW TABLE AS added
    FOR EACH STATEMENT EXECUTE FUNCTION check_postings();

CREATE FUNCTION check_entries_have_postings() RETURNS trigger LANGUAGE plpgsql
SET search_path FROM CURRENT AS $$
BEGIN
    IF NEW.last_seq - OLD.last_seq <> (
        SELECT count(*) FROM posting
        WHERE portfolio = NEW.portfolio AND seq > OLD.last_seq AND seq <= NEW.last_seq AND leg = 1
    ) THEN
        RAISE EXCEPTION 'an entry of % has no postings', NEW.portfolio USING ERRCODE = 'check_violation';
    END IF;
    RETURN NULL;
END $$;
CREATE CONSTRAINT TRIGGER entries_have_postings AFTER UPDATE ON ledger
    DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION check_entries_have_postings();
"""


def upgrade() -> None:
    execute(TABLES)
    execute(CHAIN)
    execute(POSTINGS)
    append_only("installation", "commodity", "account", "journal_entry", "posting")
