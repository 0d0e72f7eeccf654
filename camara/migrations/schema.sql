-- What the migrations add up to. `make schema` writes this file, and nothing loads it.


CREATE FUNCTION check_entries_have_postings() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'public', 'pg_temp'
    AS $$
BEGIN
    IF NEW.last_seq - OLD.last_seq <> (
        SELECT count(*) FROM posting
        WHERE portfolio = NEW.portfolio AND seq > OLD.last_seq AND seq <= NEW.last_seq AND leg = 1
    ) THEN
        RAISE EXCEPTION 'an entry of % has no postings', NEW.portfolio USING ERRCODE = 'check_violation';
    END IF;
    RETURN NULL;
END $$;

CREATE FUNCTION check_postings() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'public', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    SET enable_seqscan TO 'off'
    AS $$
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

CREATE FUNCTION extend_chain() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'public', 'pg_temp'
    AS $$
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

CREATE FUNCTION first_open_day() RETURNS date
    LANGUAGE plpgsql
    SET search_path TO 'public', 'pg_temp'
    AS $$
BEGIN
    RETURN coalesce((SELECT open_from FROM month_lock ORDER BY number DESC LIMIT 1), '0001-01-01');
END $$;

CREATE FUNCTION keep_locked_months() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'public', 'pg_temp'
    AS $$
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

CREATE FUNCTION move_locks() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'public', 'pg_temp'
    AS $$
BEGIN
    IF NEW.open_from < first_open_day() AND NEW.request IS NULL THEN
        RAISE EXCEPTION 'reopening a month takes a request' USING ERRCODE = 'check_violation';
    END IF;
    UPDATE ledger SET open_from = NEW.open_from;
    RETURN NEW;
END $$;

CREATE FUNCTION open_with_locks() RETURNS trigger
    LANGUAGE plpgsql
    SET search_path TO 'public', 'pg_temp'
    AS $$
BEGIN
    NEW.open_from := first_open_day();
    RETURN NEW;
END $$;

CREATE FUNCTION post_entry(book text, who text, key text, effective date, why text, what text, leg_count integer, lines text, hashed_lines text) RETURNS bigint
    LANGUAGE plpgsql
    SET search_path TO 'public', 'pg_temp'
    SET plan_cache_mode TO 'force_generic_plan'
    AS $$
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

CREATE FUNCTION refuse_change() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    RAISE EXCEPTION '% is append-only: % is refused', TG_TABLE_NAME, TG_OP
        USING ERRCODE = 'integrity_constraint_violation';
END $$;

CREATE TABLE account (
    portfolio text NOT NULL COLLATE "C",
    name text NOT NULL COLLATE "C",
    CONSTRAINT account_name_check CHECK ((name ~ '^(Assets|Liabilities|Equity|Income|Expenses)(:[A-Z0-9][A-Za-z0-9-]*)+$'::text))
);

COMMENT ON TABLE account IS 'ledger: The accounts that each journal has posted to.';

CREATE TABLE account_change (
    request integer NOT NULL,
    party text NOT NULL COLLATE "C",
    slot text NOT NULL,
    clabe text NOT NULL,
    effective_on date NOT NULL,
    CONSTRAINT account_change_slot_check CHECK ((slot = ANY (ARRAY['clabe'::text, 'backup_clabe'::text])))
);

COMMENT ON TABLE account_change IS 'registry: Approved changes to the accounts of parties.';

CREATE TABLE account_change_cancellation (
    request integer NOT NULL,
    cancelled_by text NOT NULL,
    cancelled_on date NOT NULL
);

COMMENT ON TABLE account_change_cancellation IS 'registry: The approved changes of account that were called off before their day.';

CREATE TABLE account_refusal (
    portfolio text NOT NULL COLLATE "C",
    order_id text NOT NULL COLLATE "C",
    party text NOT NULL COLLATE "C",
    clabe text NOT NULL,
    cause text NOT NULL,
    refused_on date NOT NULL,
    reinstated_by text
);

COMMENT ON TABLE account_refusal IS 'payments: The accounts that the bank has refused to pay.';

CREATE TABLE account_test (
    portfolio text NOT NULL COLLATE "C",
    folio text NOT NULL COLLATE "C",
    party text NOT NULL COLLATE "C",
    clabe text NOT NULL,
    received_on date
);

COMMENT ON TABLE account_test IS 'payments: The test transfers that verify an account.';

CREATE TABLE action (
    id bigint NOT NULL,
    done_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    actor text NOT NULL,
    action text NOT NULL,
    portfolio text COLLATE "C",
    detail jsonb NOT NULL
);

COMMENT ON TABLE action IS 'access: The log of who did what.';

ALTER TABLE action ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME action_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE amendment (
    portfolio text NOT NULL COLLATE "C",
    number integer NOT NULL,
    contract smallint NOT NULL,
    starts_on date NOT NULL,
    proposal text NOT NULL,
    before jsonb NOT NULL,
    after jsonb NOT NULL,
    needed numeric NOT NULL,
    weights jsonb NOT NULL,
    proposed_on date NOT NULL,
    vote_by date NOT NULL,
    request integer,
    withdrawn_on date,
    holder_consents boolean
);

COMMENT ON TABLE amendment IS 'contracts: Proposed amendments, with the votes that each needs.';

CREATE TABLE amendment_vote (
    portfolio text NOT NULL COLLATE "C",
    amendment integer NOT NULL,
    contract smallint NOT NULL,
    party text NOT NULL COLLATE "C",
    in_favour boolean NOT NULL,
    voted_on date NOT NULL,
    actor text NOT NULL
);

COMMENT ON TABLE amendment_vote IS 'contracts: The vote of each buyer on an amendment.';

CREATE TABLE answered_write (
    name text NOT NULL COLLATE "C",
    key text NOT NULL COLLATE "C",
    fingerprint text NOT NULL,
    answer json NOT NULL,
    answered_at timestamp with time zone DEFAULT now() NOT NULL
);

COMMENT ON TABLE answered_write IS 'access: The answer to each write, to give again if it is repeated.';

CREATE TABLE app_user (
    name text NOT NULL COLLATE "C",
    role text NOT NULL,
    party text COLLATE "C",
    password_hash text NOT NULL,
    disabled boolean DEFAULT false NOT NULL,
    temporary_password boolean DEFAULT true NOT NULL,
    totp_secret bytea,
    totp_confirmed boolean DEFAULT false NOT NULL,
    totp_last_step bigint DEFAULT 0 NOT NULL,
    certificate text,
    totp_key text,
    CONSTRAINT app_user_check CHECK (((role = 'participant'::text) = (party IS NOT NULL)))
);

COMMENT ON TABLE app_user IS 'access: Who may log in, with what role, and how they prove it.';

CREATE TABLE application (
    portfolio text NOT NULL COLLATE "C",
    folio text NOT NULL COLLATE "C",
    entry_key text NOT NULL COLLATE "C",
    kind text NOT NULL,
    amount numeric NOT NULL,
    applied_on date NOT NULL,
    cause text NOT NULL COLLATE "C",
    CONSTRAINT application_amount_check CHECK ((amount <> (0)::numeric))
);

COMMENT ON TABLE application IS 'billing: Each change to an open item, with the entry that made it.';

CREATE TABLE archived_file (
    sha256 text NOT NULL,
    content bytea NOT NULL
);

COMMENT ON TABLE archived_file IS 'archive: Every document and file that is kept, under its SHA-256.';

CREATE VIEW audit_actions AS
 SELECT id,
    done_at,
    actor,
    action,
    portfolio,
    detail
   FROM action;

COMMENT ON VIEW audit_actions IS 'audit: For auditors: the log of actions.';

CREATE TABLE bank_line (
    portfolio text NOT NULL COLLATE "C",
    number integer NOT NULL,
    booked_on date NOT NULL,
    amount numeric NOT NULL,
    movement jsonb NOT NULL,
    statement integer,
    notification integer,
    balance numeric,
    matched boolean DEFAULT false NOT NULL,
    discarded boolean DEFAULT false NOT NULL,
    note text DEFAULT ''::text NOT NULL,
    after_restore boolean DEFAULT false NOT NULL,
    kind text,
    subject text,
    undone integer DEFAULT 0 NOT NULL,
    by_hand boolean DEFAULT false NOT NULL,
    account text DEFAULT ''::text NOT NULL,
    CONSTRAINT bank_line_check CHECK ((matched = (kind IS NOT NULL)))
);

COMMENT ON TABLE bank_line IS 'payments: Each movement of a trust account, booked once, and what it was matched as.';

CREATE TABLE bank_statement (
    portfolio text NOT NULL COLLATE "C",
    number integer NOT NULL,
    fingerprint text NOT NULL,
    file text NOT NULL,
    name text NOT NULL,
    sequence numeric,
    opening numeric,
    closing numeric,
    opened_on date NOT NULL,
    closed_on date NOT NULL,
    account text DEFAULT ''::text NOT NULL
);

COMMENT ON TABLE bank_statement IS 'payments: Each statement or notification of a trust account.';

CREATE VIEW audit_bank_lines AS
 SELECT l.portfolio,
    ('B'::text || l.number) AS line,
    l.booked_on,
    l.amount,
    (l.movement ->> 'text'::text) AS text,
    (l.movement ->> 'counterparty_name'::text) AS counterparty,
    l.matched,
    l.note,
    s.file
   FROM (bank_line l
     JOIN bank_statement s ON (((s.portfolio = l.portfolio) AND (s.number = COALESCE(l.statement, l.notification)))));

COMMENT ON VIEW audit_bank_lines IS 'audit: For auditors: the movements of trust accounts.';

CREATE TABLE cancellation (
    portfolio text NOT NULL COLLATE "C",
    fuec text NOT NULL COLLATE "C",
    close integer NOT NULL,
    cancelled_in integer NOT NULL,
    reason text NOT NULL
);

COMMENT ON TABLE cancellation IS 'billing: The statements that a reissue replaced.';

CREATE TABLE cfdi_received (
    number integer NOT NULL,
    name text NOT NULL,
    xml text NOT NULL,
    pdf text,
    received_on date NOT NULL,
    received_by text NOT NULL,
    accepted boolean NOT NULL,
    checks jsonb NOT NULL,
    uuid text,
    total numeric,
    portfolio text COLLATE "C",
    party text COLLATE "C",
    fuf text COLLATE "C",
    close integer,
    replaces text[] NOT NULL
);

COMMENT ON TABLE cfdi_received IS 'invoicing: Every CFDI that a party sent, with the checks that it met or failed.';

CREATE VIEW cfdi_accepted AS
 SELECT number,
    name,
    xml,
    pdf,
    received_on,
    received_by,
    accepted,
    checks,
    uuid,
    total,
    portfolio,
    party,
    fuf,
    close,
    replaces
   FROM cfdi_received r
  WHERE (accepted AND (NOT (EXISTS ( SELECT
           FROM cfdi_received later
          WHERE (later.accepted AND (later.replaces @> ARRAY[r.uuid]))))));

COMMENT ON VIEW cfdi_accepted IS 'invoicing: The CFDIs of parties that are accepted and not replaced.';

CREATE TABLE cfdi_issued (
    portfolio text NOT NULL COLLATE "C",
    number integer NOT NULL,
    folio text NOT NULL COLLATE "C",
    party text NOT NULL COLLATE "C",
    close integer,
    entry_key text COLLATE "C",
    reversals integer DEFAULT 0 NOT NULL,
    state text DEFAULT 'queued'::text NOT NULL,
    note text DEFAULT ''::text NOT NULL,
    sealed text,
    attempts integer DEFAULT 0 NOT NULL,
    uuid text,
    xml text,
    pdf text,
    receipt text,
    cancellation text,
    requests integer DEFAULT 0 NOT NULL,
    not_before timestamp with time zone,
    CONSTRAINT cfdi_issued_cancellation_check CHECK ((cancellation = ANY (ARRAY['to send'::text, 'too early'::text, 'requested'::text, 'rejected'::text, 'held'::text]))),
    CONSTRAINT cfdi_issued_check CHECK (((close IS NULL) <> (entry_key IS NULL))),
    CONSTRAINT cfdi_issued_check1 CHECK (((uuid IS NOT NULL) = (state = ANY (ARRAY['stamped'::text, 'cancelling'::text, 'cancelled'::text])))),
    CONSTRAINT cfdi_issued_check2 CHECK (((state = 'cancelling'::text) = (cancellation IS NOT NULL))),
    CONSTRAINT cfdi_issued_state_check CHECK ((state = ANY (ARRAY['queued'::text, 'sealed'::text, 'refused'::text, 'stamped'::text, 'cancelling'::text, 'cancelled'::text, 'dropped'::text])))
);

COMMENT ON TABLE cfdi_issued IS 'invoicing: The CFDIs of the house, from the queue to the stamp and any cancellation.';

CREATE TABLE issued_document (
    portfolio text NOT NULL COLLATE "C",
    fuf text NOT NULL COLLATE "C",
    fuec text NOT NULL COLLATE "C",
    close integer NOT NULL,
    kind text NOT NULL,
    by_house boolean NOT NULL,
    amount numeric NOT NULL,
    iva numeric NOT NULL,
    due_on date NOT NULL,
    CONSTRAINT issued_document_amount_check CHECK ((amount <> (0)::numeric)),
    CONSTRAINT issued_document_kind_check CHECK ((kind = ANY (ARRAY['F'::text, 'C'::text, 'D'::text])))
);

COMMENT ON TABLE issued_document IS 'billing: Every invoice and note of a statement.';

CREATE VIEW document AS
 SELECT portfolio,
    fuf,
    fuec,
    close,
    kind,
    by_house,
    amount,
    iva,
    due_on
   FROM issued_document t
  WHERE (NOT (EXISTS ( SELECT
           FROM cancellation c
          WHERE ((c.portfolio = t.portfolio) AND (c.fuec = t.fuec) AND (c.close = t.close)))));

COMMENT ON VIEW document IS 'billing: The documents that are in force.';

CREATE TABLE issued_statement (
    portfolio text NOT NULL COLLATE "C",
    fuec text NOT NULL COLLATE "C",
    close integer NOT NULL,
    period text NOT NULL COLLATE "C",
    contract smallint NOT NULL,
    party text NOT NULL COLLATE "C",
    issued_on date NOT NULL,
    net numeric NOT NULL,
    due_on date NOT NULL,
    xml text NOT NULL
);

COMMENT ON TABLE issued_statement IS 'billing: Every statement, also if it was cancelled.';

CREATE TABLE open_item (
    portfolio text NOT NULL COLLATE "C",
    folio text NOT NULL COLLATE "C",
    fuec text COLLATE "C",
    party text NOT NULL COLLATE "C",
    side text NOT NULL,
    due_on date NOT NULL,
    total numeric NOT NULL,
    open numeric NOT NULL,
    held numeric DEFAULT 0 NOT NULL,
    held_for text,
    contract smallint,
    for_reserve boolean DEFAULT false NOT NULL,
    awaits text,
    opened_by text COLLATE "C",
    CONSTRAINT open_item_awaits_check CHECK ((awaits = ANY (ARRAY['stamp'::text, 'release'::text]))),
    CONSTRAINT open_item_check CHECK ((((0)::numeric <= held) AND (held <= open) AND (open <= total))),
    CONSTRAINT open_item_side_check CHECK ((side = ANY (ARRAY['receivable'::text, 'payable'::text, 'refund'::text])))
);

COMMENT ON TABLE open_item IS 'billing: What is owed either way, and how much of it is still open.';

CREATE VIEW statement AS
 SELECT portfolio,
    fuec,
    close,
    period,
    contract,
    party,
    issued_on,
    net,
    due_on,
    xml
   FROM issued_statement t
  WHERE (NOT (EXISTS ( SELECT
           FROM cancellation c
          WHERE ((c.portfolio = t.portfolio) AND (c.fuec = t.fuec) AND (c.close = t.close)))));

COMMENT ON VIEW statement IS 'billing: The statements that are in force.';

CREATE VIEW audit_documents AS
 SELECT d.portfolio,
    d.fuf,
    d.fuec,
    s.party,
    d.kind,
    d.by_house,
    d.amount,
    d.iva,
    s.issued_on,
    d.due_on,
    ( SELECT i.open
           FROM open_item i
          WHERE ((i.portfolio = d.portfolio) AND (i.folio = d.fuf))) AS open,
    COALESCE(( SELECT c.uuid
           FROM cfdi_issued c
          WHERE ((c.portfolio = d.portfolio) AND (c.folio = d.fuf) AND (c.close = d.close))), ( SELECT r.uuid
           FROM cfdi_accepted r
          WHERE ((r.portfolio = d.portfolio) AND (r.fuf = d.fuf) AND (r.close = d.close)))) AS uuid
   FROM (document d
     JOIN statement s USING (portfolio, fuec, close));

COMMENT ON VIEW audit_documents IS 'audit: For auditors: the documents in force, with their CFDIs.';

CREATE TABLE journal_entry (
    portfolio text NOT NULL COLLATE "C",
    seq bigint NOT NULL,
    effective_on date NOT NULL,
    recorded_at timestamp with time zone NOT NULL,
    actor text NOT NULL,
    idempotency_key text NOT NULL COLLATE "C",
    cause text NOT NULL COLLATE "C",
    description text NOT NULL,
    legs integer NOT NULL,
    previous_hash text NOT NULL,
    hash text NOT NULL,
    real_on date,
    CONSTRAINT journal_entry_check CHECK ((real_on < effective_on)),
    CONSTRAINT journal_entry_legs_check CHECK ((legs >= 2))
);

COMMENT ON TABLE journal_entry IS 'ledger: Entries, numbered without gaps and chained by hash.';

CREATE TABLE posting (
    portfolio text NOT NULL COLLATE "C",
    seq bigint NOT NULL,
    leg integer NOT NULL,
    account text NOT NULL COLLATE "C",
    commodity text NOT NULL COLLATE "C",
    amount numeric NOT NULL,
    CONSTRAINT posting_amount_check CHECK (((amount <> (0)::numeric) AND (abs(amount) < '1000000000000000000000000'::numeric)))
);

COMMENT ON TABLE posting IS 'ledger: The legs of each entry. A debit is positive.';

CREATE VIEW audit_journal AS
 SELECT journal_entry.portfolio,
    journal_entry.seq,
    journal_entry.effective_on,
    journal_entry.recorded_at,
    journal_entry.actor,
    journal_entry.cause,
    journal_entry.description,
    posting.leg,
    posting.account,
    posting.commodity,
    posting.amount
   FROM (journal_entry
     JOIN posting USING (portfolio, seq));

COMMENT ON VIEW audit_journal IS 'audit: For auditors: each posting, with its entry.';

CREATE TABLE closed_period (
    portfolio text NOT NULL COLLATE "C",
    close integer NOT NULL,
    period text NOT NULL COLLATE "C",
    revision integer NOT NULL,
    issued_on date NOT NULL,
    input_version integer NOT NULL,
    closed_by text NOT NULL,
    closed_at timestamp with time zone DEFAULT now() NOT NULL,
    edition smallint NOT NULL,
    calendar text,
    is_history boolean DEFAULT false NOT NULL
);

COMMENT ON TABLE closed_period IS 'billing: Each close, with the inputs, calendar and edition that it used.';

CREATE TABLE issued_line (
    portfolio text NOT NULL COLLATE "C",
    ful text NOT NULL COLLATE "C",
    fuf text NOT NULL COLLATE "C",
    fuec text NOT NULL COLLATE "C",
    close integer NOT NULL,
    period text NOT NULL COLLATE "C",
    contract smallint NOT NULL,
    code text NOT NULL COLLATE "C",
    version integer NOT NULL,
    name text NOT NULL,
    against text NOT NULL,
    amount numeric NOT NULL,
    iva numeric NOT NULL,
    amount_now numeric NOT NULL,
    iva_now numeric NOT NULL,
    quantity numeric,
    unit text NOT NULL,
    section text NOT NULL,
    steps jsonb NOT NULL,
    CONSTRAINT issued_line_amount_check CHECK ((min_scale(amount) <= 2)),
    CONSTRAINT issued_line_iva_check CHECK ((min_scale(iva) <= 2))
);

COMMENT ON TABLE issued_line IS 'billing: Every line of a document, with the steps of its formula.';

CREATE VIEW statement_line AS
 SELECT portfolio,
    ful,
    fuf,
    fuec,
    close,
    period,
    contract,
    code,
    version,
    name,
    against,
    amount,
    iva,
    amount_now,
    iva_now,
    quantity,
    unit,
    section,
    steps
   FROM issued_line t
  WHERE (NOT (EXISTS ( SELECT
           FROM cancellation c
          WHERE ((c.portfolio = t.portfolio) AND (c.fuec = t.fuec) AND (c.close = t.close)))));

COMMENT ON VIEW statement_line IS 'billing: The lines that are in force.';

CREATE VIEW audit_lines AS
 SELECT l.portfolio,
    l.ful,
    l.fuf,
    l.fuec,
    s.party,
    s.contract,
    l.period,
    l.code,
    l.version,
    l.amount,
    l.iva,
    s.issued_on,
    d.due_on,
    l.section,
    l.steps,
    c.input_version
   FROM (((statement_line l
     JOIN document d USING (portfolio, fuf, fuec, close))
     JOIN statement s USING (portfolio, fuec, close))
     JOIN closed_period c USING (portfolio, close));

COMMENT ON VIEW audit_lines IS 'audit: For auditors: the lines in force, with their formulas.';

CREATE TABLE payment_order (
    portfolio text NOT NULL COLLATE "C",
    id text NOT NULL COLLATE "C",
    run integer NOT NULL,
    folio text NOT NULL COLLATE "C",
    party text NOT NULL COLLATE "C",
    name text NOT NULL,
    rfc text NOT NULL,
    clabe text NOT NULL,
    amount numeric NOT NULL,
    concept text NOT NULL,
    reference integer NOT NULL,
    status text NOT NULL,
    note text DEFAULT ''::text NOT NULL,
    settled_on date,
    debit text,
    in_doubt boolean DEFAULT false NOT NULL,
    CONSTRAINT payment_order_amount_check CHECK (((amount > (0)::numeric) AND (min_scale(amount) <= 2))),
    CONSTRAINT payment_order_status_check CHECK ((status = ANY (ARRAY['planned'::text, 'approved'::text, 'sent'::text, 'accepted'::text, 'settled'::text, 'rejected'::text, 'returned'::text, 'void'::text])))
);

COMMENT ON TABLE payment_order IS 'payments: Each transfer of a run, and where it stands.';

CREATE TABLE payment_run (
    portfolio text NOT NULL COLLATE "C",
    number integer NOT NULL,
    message_id text NOT NULL COLLATE "C",
    status text NOT NULL,
    pay_on date NOT NULL,
    clabe text NOT NULL,
    planned_by text NOT NULL,
    approved_by text,
    approved_digest text,
    note text DEFAULT ''::text NOT NULL,
    CONSTRAINT payment_run_check CHECK ((approved_by <> planned_by)),
    CONSTRAINT payment_run_check1 CHECK (((status <> ALL (ARRAY['approved'::text, 'sent'::text])) OR (approved_by IS NOT NULL))),
    CONSTRAINT payment_run_status_check CHECK ((status = ANY (ARRAY['planned'::text, 'approved'::text, 'sent'::text, 'void'::text])))
);

COMMENT ON TABLE payment_run IS 'payments: Each run, with who planned and who approved it.';

CREATE VIEW audit_orders AS
 SELECT o.portfolio,
    o.id,
    o.run,
    r.planned_by,
    r.approved_by,
    o.folio,
    o.party,
    o.clabe,
    o.amount,
    o.status,
    o.settled_on,
    o.note
   FROM (payment_order o
     JOIN payment_run r ON (((r.portfolio = o.portfolio) AND (r.number = o.run))));

COMMENT ON VIEW audit_orders IS 'audit: For auditors: each order, with its run.';

CREATE VIEW payment_made AS
 SELECT a.portfolio,
    a.folio,
    a.kind,
    a.amount,
    a.applied_on AS paid_on,
    a.cause,
    a.entry_key
   FROM application a
  WHERE ((a.kind = ANY (ARRAY['receipt'::text, 'set-off'::text, 'direct payment'::text, 'collateral'::text, 'market sale'::text])) AND (a.amount > (0)::numeric) AND (NOT (EXISTS ( SELECT
           FROM application r
          WHERE ((r.portfolio = a.portfolio) AND (r.folio = a.folio) AND (r.entry_key = ('reversal:'::text || a.entry_key)))))))
UNION ALL
 SELECT payment_order.portfolio,
    payment_order.folio,
    'order'::text AS kind,
    payment_order.amount,
    payment_order.settled_on AS paid_on,
    payment_order.id AS cause,
    NULL::text AS entry_key
   FROM payment_order
  WHERE (payment_order.status = 'settled'::text);

COMMENT ON VIEW payment_made IS 'billing: The payments of open items that stand. An order counts once it is settled.';

CREATE VIEW audit_payments AS
 SELECT portfolio,
    folio,
    kind,
    amount,
    paid_on,
    cause
   FROM payment_made;

COMMENT ON VIEW audit_payments IS 'audit: For auditors: the payments that stand.';

CREATE TABLE award (
    number integer NOT NULL,
    auction text,
    awarded_on date NOT NULL,
    actor text NOT NULL,
    status text NOT NULL,
    surplus numeric NOT NULL,
    pdf text NOT NULL,
    "json" text NOT NULL,
    zip text NOT NULL
);

COMMENT ON TABLE award IS 'app: Each auction that was awarded, with its reports.';

CREATE TABLE backup (
    taken_at timestamp with time zone NOT NULL
);

COMMENT ON TABLE backup IS 'db: When each backup was taken.';

CREATE TABLE bad_debt (
    portfolio text DEFAULT 'MEM'::text NOT NULL COLLATE "C",
    number integer NOT NULL,
    default_number integer NOT NULL,
    party text NOT NULL COLLATE "C",
    declared_on date NOT NULL,
    amount numeric NOT NULL,
    balance numeric NOT NULL,
    purchases_mwh numeric NOT NULL,
    price numeric NOT NULL,
    steps jsonb NOT NULL,
    input_version integer NOT NULL,
    recovered numeric DEFAULT 0.00 NOT NULL,
    charged numeric DEFAULT 0.00 NOT NULL,
    CONSTRAINT bad_debt_amount_check CHECK ((amount > (0)::numeric)),
    CONSTRAINT bad_debt_check CHECK ((balance >= amount)),
    CONSTRAINT bad_debt_check1 CHECK (((recovered >= (0)::numeric) AND (recovered <= amount))),
    CONSTRAINT bad_debt_check2 CHECK (((charged >= (0)::numeric) AND (charged <= amount))),
    CONSTRAINT bad_debt_portfolio_check CHECK ((portfolio = 'MEM'::text))
);

COMMENT ON TABLE bad_debt IS 'rulebooks: What the working-capital fund has lost, and has charged to the market.';

CREATE TABLE bad_debt_levy (
    close integer NOT NULL,
    debt integer NOT NULL,
    outstanding numeric NOT NULL,
    accounts text[] NOT NULL,
    CONSTRAINT bad_debt_levy_outstanding_check CHECK ((outstanding > (0)::numeric))
);

COMMENT ON TABLE bad_debt_levy IS 'rulebooks: The bad debt that each close charged, and to which accounts.';

CREATE TABLE balance_letter (
    number integer NOT NULL,
    portfolio text NOT NULL COLLATE "C",
    party text NOT NULL COLLATE "C",
    balance_on date NOT NULL,
    owes numeric NOT NULL,
    is_owed numeric NOT NULL,
    collateral numeric NOT NULL,
    issued_on date NOT NULL,
    file text NOT NULL
);

COMMENT ON TABLE balance_letter IS 'accounting: The letters that ask a party to confirm its balance.';

CREATE TABLE bank_calendar (
    digest text NOT NULL,
    content jsonb NOT NULL
);

COMMENT ON TABLE bank_calendar IS 'billing: The bank calendars of closes, by their hash.';

CREATE TABLE bank_contact (
    bank text NOT NULL,
    failed_since date NOT NULL,
    problem text NOT NULL
);

COMMENT ON TABLE bank_contact IS 'payments: The banks that could not be reached at the last attempt, whoever made it.';

CREATE TABLE bank_download (
    bank text NOT NULL,
    name text NOT NULL,
    size bigint NOT NULL,
    modified bigint NOT NULL
);

COMMENT ON TABLE bank_download IS 'payments: The files that have been fetched from each bank.';

CREATE TABLE bank_file (
    sha256 text NOT NULL,
    number integer NOT NULL,
    name text NOT NULL,
    bank text,
    answers text,
    plain text,
    received_at timestamp with time zone DEFAULT now() NOT NULL,
    state text NOT NULL,
    note text DEFAULT ''::text NOT NULL,
    accounts text[],
    promises text[],
    unplaced boolean DEFAULT false NOT NULL,
    passed_over text[],
    CONSTRAINT bank_file_state_check CHECK ((state = ANY (ARRAY['new'::text, 'read'::text, 'quarantined'::text, 'dismissed'::text])))
);

COMMENT ON TABLE bank_file IS 'payments: Each file from a bank, and whether it has been read.';

CREATE TABLE bank_file_awaited (
    bank text NOT NULL,
    name text NOT NULL,
    accounts text[] NOT NULL
);

COMMENT ON TABLE bank_file_awaited IS 'payments: The files that the last exchange saw, and could not fetch yet.';

ALTER TABLE bank_file ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME bank_file_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE bank_handover (
    portfolio text NOT NULL COLLATE "C",
    run integer NOT NULL,
    offered integer NOT NULL,
    downloaded_by text NOT NULL,
    downloaded_at timestamp with time zone NOT NULL,
    uploaded_by text,
    uploaded_on date,
    receipt text DEFAULT ''::text NOT NULL,
    is_checked boolean DEFAULT false NOT NULL
);

COMMENT ON TABLE bank_handover IS 'payments: Who took a run''s file to upload in the bank''s site, and when it was uploaded.';

CREATE TABLE bank_outbox (
    portfolio text NOT NULL COLLATE "C",
    run integer NOT NULL,
    name text NOT NULL,
    file text NOT NULL,
    state text NOT NULL,
    temporary_name text,
    offered integer DEFAULT 0 NOT NULL,
    dated date,
    exposed text,
    CONSTRAINT bank_outbox_state_check CHECK ((state = ANY (ARRAY['queued'::text, 'unknown'::text, 'delivered'::text, 'withdrawn'::text])))
);

COMMENT ON TABLE bank_outbox IS 'payments: The file of each run, and whether the bank may have it.';

CREATE TABLE bank_statement_content (
    portfolio text NOT NULL COLLATE "C",
    number integer NOT NULL,
    created timestamp with time zone,
    first_day date NOT NULL,
    last_day date NOT NULL,
    movements json NOT NULL
);

COMMENT ON TABLE bank_statement_content IS 'payments: The lines of each statement, and when the bank made it.';

CREATE TABLE bank_statement_withdrawal (
    portfolio text NOT NULL COLLATE "C",
    number integer NOT NULL,
    request integer NOT NULL
);

COMMENT ON TABLE bank_statement_withdrawal IS 'payments: The statements that two people took out of the books.';

CREATE TABLE billed_line (
    portfolio text NOT NULL COLLATE "C",
    period text NOT NULL COLLATE "C",
    contract smallint NOT NULL,
    code text NOT NULL COLLATE "C",
    version integer NOT NULL,
    carried_in text NOT NULL COLLATE "C",
    amount numeric NOT NULL,
    iva numeric,
    CONSTRAINT billed_line_amount_check CHECK ((min_scale(amount) <= 2)),
    CONSTRAINT billed_line_iva_check CHECK ((min_scale(iva) <= 2))
);

COMMENT ON TABLE billed_line IS 'billing: The lines that were really billed in history, which stand in place of ours.';

CREATE TABLE buyer_contracts (
    portfolio text NOT NULL COLLATE "C",
    contract smallint NOT NULL,
    party text NOT NULL COLLATE "C",
    reference_value numeric NOT NULL,
    valid_from date,
    version integer NOT NULL,
    file_row integer NOT NULL
);

COMMENT ON TABLE buyer_contracts IS 'registry: Input: the reference value that sets the share of each buyer.';

CREATE TABLE calculation (
    portfolio text NOT NULL COLLATE "C",
    period text NOT NULL COLLATE "C",
    close integer NOT NULL,
    rules text NOT NULL
);

COMMENT ON TABLE calculation IS 'billing: Each period that a close calculated, with its rule tables.';

CREATE TABLE cel_transfers (
    portfolio text NOT NULL COLLATE "C",
    contract smallint NOT NULL,
    date date NOT NULL,
    cels numeric NOT NULL,
    reference text NOT NULL,
    version integer NOT NULL,
    file_row integer NOT NULL,
    year smallint
);

COMMENT ON TABLE cel_transfers IS 'registry: Input: the CELs that sellers have transferred.';

CREATE TABLE cfdi_payment (
    complement integer NOT NULL,
    portfolio text NOT NULL COLLATE "C",
    fuf text NOT NULL COLLATE "C",
    form text NOT NULL,
    paid numeric NOT NULL
);

COMMENT ON TABLE cfdi_payment IS 'invoicing: What each accepted complement says was paid.';

CREATE TABLE cfdi_receipt (
    number integer NOT NULL,
    upload integer NOT NULL,
    received_on date NOT NULL,
    told_by text NOT NULL
);

COMMENT ON TABLE cfdi_receipt IS 'invoicing: Treasury''s word on the day that a party''s CFDI really came.';

ALTER TABLE cfdi_receipt ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME cfdi_receipt_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

ALTER TABLE cfdi_received ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME cfdi_received_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE chart (
    number integer NOT NULL,
    valid_from date NOT NULL,
    accounts jsonb NOT NULL
);

COMMENT ON TABLE chart IS 'accounting: Each chart of accounts that the accountant has loaded.';

ALTER TABLE chart ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME chart_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE checkpoint (
    portfolio text NOT NULL COLLATE "C",
    day date NOT NULL,
    seq bigint NOT NULL,
    hash text NOT NULL,
    public_key text NOT NULL,
    signature text NOT NULL
);

COMMENT ON TABLE checkpoint IS 'audit: Signed heads of each hash chain.';

CREATE TABLE cod_extensions (
    portfolio text NOT NULL COLLATE "C",
    contract smallint NOT NULL,
    reference text NOT NULL,
    authority text NOT NULL,
    new_cod date NOT NULL,
    version integer NOT NULL,
    file_row integer NOT NULL,
    began_on date
);

COMMENT ON TABLE cod_extensions IS 'registry: Input: moves of a commercial operation date.';

CREATE TABLE collateral_call (
    portfolio text NOT NULL COLLATE "C",
    number integer NOT NULL,
    contract smallint NOT NULL,
    party text NOT NULL COLLATE "C",
    purpose text NOT NULL,
    made_on date NOT NULL,
    due_on date NOT NULL,
    amount numeric NOT NULL,
    steps jsonb NOT NULL,
    input_version integer NOT NULL,
    lodged_before numeric NOT NULL,
    met_on date,
    CONSTRAINT collateral_call_amount_check CHECK ((amount > (0)::numeric))
);

COMMENT ON TABLE collateral_call IS 'risk: Each demand for more collateral.';

CREATE TABLE commodity (
    code text NOT NULL COLLATE "C",
    places smallint NOT NULL
);

COMMENT ON TABLE commodity IS 'ledger: Each currency and product, with its decimal places.';

CREATE TABLE confirmed_input (
    doubt text NOT NULL,
    reason text NOT NULL,
    confirmed_by text NOT NULL,
    confirmed_on date NOT NULL
);

COMMENT ON TABLE confirmed_input IS 'registry: The doubtful inputs that a person has found to be right.';

CREATE TABLE contract_change (
    portfolio text NOT NULL COLLATE "C",
    request integer NOT NULL,
    contract smallint,
    starts_on date NOT NULL,
    made_on date NOT NULL
);

COMMENT ON TABLE contract_change IS 'contracts: Each change to a contract that has been carried out.';

CREATE TABLE contract_details (
    portfolio text NOT NULL COLLATE "C",
    contract smallint NOT NULL,
    winning_offer text NOT NULL,
    technology text,
    plant_mw numeric,
    generation_zone text,
    capacity_zone text,
    export_zone text,
    version integer NOT NULL,
    file_row integer NOT NULL
);

COMMENT ON TABLE contract_details IS 'registry: Input: what the public register adds about a contract.';

CREATE TABLE contract_result (
    portfolio text NOT NULL COLLATE "C",
    period text NOT NULL COLLATE "C",
    close integer NOT NULL,
    contract smallint NOT NULL,
    party text NOT NULL COLLATE "C",
    products jsonb NOT NULL,
    facts jsonb NOT NULL,
    withheld numeric NOT NULL,
    calculated jsonb DEFAULT '{}'::jsonb NOT NULL
);

COMMENT ON TABLE contract_result IS 'billing: What a calculation found for each contract, for later periods to build on.';

CREATE TABLE credit_report (
    party text NOT NULL COLLATE "C",
    number integer NOT NULL,
    issued_on date NOT NULL,
    valid_through date NOT NULL,
    guarantor text,
    allowance numeric NOT NULL,
    findings jsonb NOT NULL,
    input_version integer NOT NULL,
    rules text NOT NULL,
    issued_by text NOT NULL,
    issued_at timestamp with time zone DEFAULT now() NOT NULL,
    CONSTRAINT credit_report_allowance_check CHECK ((allowance >= (0)::numeric))
);

COMMENT ON TABLE credit_report IS 'risk: Each assessment of credit, with the unsecured allowance that it gives.';

CREATE TABLE creditors_notice (
    portfolio text NOT NULL COLLATE "C",
    contract smallint NOT NULL,
    given_on date NOT NULL,
    reference text NOT NULL
);

COMMENT ON TABLE creditors_notice IS 'contracts: Notices to the creditors of a seller.';

CREATE TABLE critical_hours (
    system text NOT NULL,
    year smallint NOT NULL,
    rank smallint NOT NULL,
    date date NOT NULL,
    hour smallint NOT NULL,
    version integer NOT NULL,
    file_row integer NOT NULL
);

COMMENT ON TABLE critical_hours IS 'registry: Input: the critical hours of each system and year.';

CREATE TABLE daily_charges (
    account text NOT NULL COLLATE "C",
    operating_day date NOT NULL,
    round smallint NOT NULL,
    code text NOT NULL COLLATE "C",
    amount numeric NOT NULL,
    description text,
    quantity numeric,
    unit text,
    price numeric,
    estimated boolean NOT NULL,
    dispute text,
    statement_day date,
    invoice text,
    previous_amount numeric,
    version integer NOT NULL,
    file_row integer NOT NULL
);

COMMENT ON TABLE daily_charges IS 'registry: Input: each version of the charges of the daily market.';

CREATE TABLE day_balance (
    portfolio text NOT NULL COLLATE "C",
    account text NOT NULL COLLATE "C",
    commodity text NOT NULL COLLATE "C",
    day date NOT NULL,
    amount numeric NOT NULL
);

COMMENT ON TABLE day_balance IS 'ledger: The postings of each account, summed by day.';

CREATE TABLE default_event (
    portfolio text NOT NULL COLLATE "C",
    default_number integer NOT NULL,
    day date NOT NULL,
    actor text NOT NULL,
    event text NOT NULL,
    amount numeric,
    party text COLLATE "C",
    id bigint NOT NULL
);

COMMENT ON TABLE default_event IS 'risk: What happened in each default.';

ALTER TABLE default_event ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME default_event_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE default_loss (
    portfolio text NOT NULL COLLATE "C",
    number integer NOT NULL,
    default_number integer NOT NULL,
    layer smallint NOT NULL,
    instrument integer,
    lender text NOT NULL COLLATE "C",
    amount numeric NOT NULL,
    owed numeric NOT NULL,
    CONSTRAINT default_loss_check CHECK (((owed >= (0)::numeric) AND (owed <= amount)))
);

COMMENT ON TABLE default_loss IS 'risk: Who bore a write-off, and what they have yet to recover.';

CREATE TABLE defaulted_item (
    portfolio text NOT NULL COLLATE "C",
    default_number integer NOT NULL,
    folio text NOT NULL COLLATE "C",
    covered boolean DEFAULT false NOT NULL
);

COMMENT ON TABLE defaulted_item IS 'risk: The documents that a default is about.';

CREATE TABLE dispute (
    portfolio text NOT NULL COLLATE "C",
    number integer NOT NULL,
    folio text NOT NULL COLLATE "C",
    party text NOT NULL COLLATE "C",
    claim text NOT NULL,
    opened_on date NOT NULL
);

COMMENT ON TABLE dispute IS 'contracts: Each disputed folio.';

CREATE TABLE dispute_step (
    portfolio text NOT NULL COLLATE "C",
    dispute integer NOT NULL,
    step integer NOT NULL,
    stage text NOT NULL,
    day date NOT NULL,
    due_on date,
    remarks text NOT NULL,
    actor text NOT NULL,
    input_version integer
);

COMMENT ON TABLE dispute_step IS 'contracts: Each stage of a dispute.';

CREATE TABLE diverted_item (
    portfolio text NOT NULL COLLATE "C",
    folio text NOT NULL COLLATE "C",
    request integer NOT NULL,
    owed_in text NOT NULL COLLATE "C",
    debtor text NOT NULL COLLATE "C",
    name text NOT NULL,
    rfc text NOT NULL,
    clabe text NOT NULL,
    called_off boolean DEFAULT false NOT NULL
);

COMMENT ON TABLE diverted_item IS 'payments: What a party is owed here, and is paid to another portfolio in which it owes.';

CREATE TABLE draw (
    portfolio text NOT NULL COLLATE "C",
    number integer NOT NULL,
    default_number integer NOT NULL,
    request integer NOT NULL,
    drawn_on date NOT NULL,
    steps jsonb NOT NULL
);

COMMENT ON TABLE draw IS 'risk: Each approved draw on the safety net.';

CREATE TABLE draw_part (
    portfolio text NOT NULL COLLATE "C",
    number integer NOT NULL,
    draw integer NOT NULL,
    layer smallint NOT NULL,
    instrument integer,
    lender text COLLATE "C",
    amount numeric NOT NULL,
    face numeric NOT NULL,
    received numeric,
    owed numeric DEFAULT 0 NOT NULL,
    CONSTRAINT draw_part_amount_check CHECK ((amount > (0)::numeric)),
    CONSTRAINT draw_part_check CHECK (((owed >= (0)::numeric) AND (owed <= amount))),
    CONSTRAINT draw_part_layer_check CHECK (((layer >= 1) AND (layer <= 5))),
    CONSTRAINT draw_part_received_check CHECK ((received >= (0)::numeric))
);

COMMENT ON TABLE draw_part IS 'risk: What a draw took from each source, and what is still owed to it.';

CREATE TABLE explained_finding (
    key text NOT NULL,
    explanation text NOT NULL,
    explained_by text NOT NULL
);

COMMENT ON TABLE explained_finding IS 'accounting: What treasury has said of a finding that the books cannot end.';

CREATE TABLE financial_statements (
    party text NOT NULL COLLATE "C",
    guarantor text,
    period_end date NOT NULL,
    months smallint NOT NULL,
    cash numeric NOT NULL,
    short_term_investments numeric NOT NULL,
    receivables numeric NOT NULL,
    fixed_assets numeric NOT NULL,
    total_assets numeric NOT NULL,
    current_liabilities numeric NOT NULL,
    short_term_debt numeric NOT NULL,
    long_term_debt numeric NOT NULL,
    subordinated_debt numeric NOT NULL,
    preferred_shares numeric NOT NULL,
    equity numeric NOT NULL,
    restricted_cash numeric NOT NULL,
    intangibles numeric NOT NULL,
    goodwill numeric NOT NULL,
    high_risk_assets numeric NOT NULL,
    revenue numeric,
    operating_income numeric,
    depreciation numeric,
    interest_expense numeric,
    net_income numeric,
    other_noncash_items numeric,
    operating_cash_flow numeric,
    capital_expenditure numeric,
    dividends_paid numeric,
    version integer NOT NULL,
    file_row integer NOT NULL
);

COMMENT ON TABLE financial_statements IS 'registry: Input: financial statements of parties and guarantors.';

CREATE TABLE further_account (
    request integer NOT NULL,
    portfolio text NOT NULL COLLATE "C",
    clabe text NOT NULL,
    pays_from date
);

COMMENT ON TABLE further_account IS 'registry: A portfolio''s trust accounts besides its first, and each change of the one that pays.';

CREATE TABLE history_balance (
    portfolio text NOT NULL COLLATE "C",
    folio text NOT NULL COLLATE "C",
    instalments integer NOT NULL,
    paid numeric NOT NULL
);

COMMENT ON TABLE history_balance IS 'billing: The documents that history left open, and what had been paid on each.';

CREATE TABLE hourly_factors (
    portfolio text NOT NULL COLLATE "C",
    price_zone text NOT NULL COLLATE "C",
    year smallint NOT NULL,
    month smallint NOT NULL,
    hour smallint NOT NULL,
    factor numeric NOT NULL,
    version integer NOT NULL,
    file_row integer NOT NULL
);

COMMENT ON TABLE hourly_factors IS 'registry: Input: the hourly adjustment factors of each price zone.';

CREATE TABLE identity_change (
    number integer NOT NULL,
    party text NOT NULL COLLATE "C",
    name text NOT NULL,
    rfc text NOT NULL,
    effective_on date NOT NULL,
    loaded_name text NOT NULL,
    loaded_rfc text NOT NULL
);

COMMENT ON TABLE identity_change IS 'registry: A party''s legal name and RFC from a day on, and the loaded ones that they replace.';

ALTER TABLE identity_change ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME identity_change_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE indices (
    series text NOT NULL COLLATE "C",
    date date NOT NULL,
    value numeric NOT NULL,
    provisional boolean NOT NULL,
    version integer NOT NULL,
    file_row integer NOT NULL
);

COMMENT ON TABLE indices IS 'registry: Input: exchange rates, price indices and interest rates.';

CREATE TABLE input_change (
    version integer NOT NULL,
    table_name text NOT NULL,
    portfolio text,
    subject text,
    month date,
    added integer NOT NULL,
    changed integer NOT NULL
);

COMMENT ON TABLE input_change IS 'registry: Where each import added or changed rows.';

CREATE TABLE input_file (
    id integer NOT NULL,
    name text NOT NULL,
    sha256 text NOT NULL,
    table_name text NOT NULL,
    rows_read integer NOT NULL,
    imported_by text NOT NULL,
    imported_at timestamp with time zone DEFAULT now() NOT NULL
);

COMMENT ON TABLE input_file IS 'registry: Each imported table. Its id is a version of the inputs.';

CREATE TABLE installation (
    single boolean DEFAULT true NOT NULL,
    mode text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    CONSTRAINT installation_mode_check CHECK ((mode = ANY (ARRAY['sandbox'::text, 'production'::text, 'shadow'::text]))),
    CONSTRAINT installation_single_check CHECK (single)
);

COMMENT ON TABLE installation IS 'db: Whether this database is a sandbox or is in production.';

CREATE TABLE instrument (
    portfolio text NOT NULL COLLATE "C",
    number integer NOT NULL,
    contract smallint NOT NULL,
    party text NOT NULL COLLATE "C",
    kind text NOT NULL,
    purpose text NOT NULL,
    currency text NOT NULL,
    issuer text,
    rating text,
    reference text,
    expires_on date,
    balance numeric NOT NULL,
    CONSTRAINT instrument_balance_check CHECK ((balance >= (0)::numeric)),
    CONSTRAINT instrument_currency_check CHECK ((currency = ANY (ARRAY['MXN'::text, 'USD'::text]))),
    CONSTRAINT instrument_kind_check CHECK ((kind = ANY (ARRAY['deposit'::text, 'letter'::text, 'corporate'::text, 'dollars'::text]))),
    CONSTRAINT instrument_purpose_check CHECK ((purpose = ANY (ARRAY['guarantee'::text, 'reserve'::text])))
);

COMMENT ON TABLE instrument IS 'risk: Deposits, letters of credit and corporate guarantees.';

CREATE TABLE instrument_movement (
    portfolio text NOT NULL COLLATE "C",
    instrument integer NOT NULL,
    entry_key text NOT NULL COLLATE "C",
    kind text NOT NULL,
    amount numeric NOT NULL,
    pesos numeric NOT NULL,
    moved_on date NOT NULL,
    cause text NOT NULL COLLATE "C",
    during integer
);

COMMENT ON TABLE instrument_movement IS 'risk: Each change to what an instrument holds.';

CREATE TABLE interest_billed (
    portfolio text NOT NULL COLLATE "C",
    folio text NOT NULL COLLATE "C",
    entry_key text NOT NULL COLLATE "C",
    period text NOT NULL COLLATE "C"
);

COMMENT ON TABLE interest_billed IS 'billing: The late payments whose interest a close has billed.';

CREATE TABLE job_run (
    job text NOT NULL COLLATE "C",
    subject text NOT NULL COLLATE "C",
    period text NOT NULL COLLATE "C",
    state text NOT NULL,
    attempts integer DEFAULT 1 NOT NULL,
    note text DEFAULT ''::text NOT NULL,
    slot text NOT NULL,
    ran_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    CONSTRAINT job_run_state_check CHECK ((state = ANY (ARRAY['done'::text, 'failed'::text])))
);

COMMENT ON TABLE job_run IS 'app: Each piece of scheduled work, and how it ended.';

CREATE TABLE ledger (
    portfolio text NOT NULL COLLATE "C",
    last_seq bigint DEFAULT 0 NOT NULL,
    last_hash text DEFAULT repeat('0'::text, 64) NOT NULL,
    last_recorded_at timestamp with time zone,
    open_from date DEFAULT '0001-01-01'::date NOT NULL
);

COMMENT ON TABLE ledger IS 'ledger: The journal of each portfolio, with the head of its hash chain.';

CREATE TABLE letter_answer (
    number integer NOT NULL,
    letter integer NOT NULL,
    agrees boolean NOT NULL,
    comment text NOT NULL,
    answered_by text NOT NULL,
    answered_on date NOT NULL
);

COMMENT ON TABLE letter_answer IS 'accounting: The parties'' answers to those letters. The last one holds.';

ALTER TABLE letter_answer ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME letter_answer_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE letter_banks (
    letter_bank text NOT NULL,
    withdrawn boolean NOT NULL,
    version integer NOT NULL,
    file_row integer NOT NULL
);

COMMENT ON TABLE letter_banks IS 'registry: The banks whose letters of credit the house accepts.';

CREATE TABLE listed_firm (
    rfc text NOT NULL,
    name text NOT NULL,
    status text NOT NULL,
    published_on date
);

COMMENT ON TABLE listed_firm IS 'invoicing: Every row of the last 69-B list that was loaded.';

CREATE TABLE login (
    number bigint NOT NULL,
    sha256 text NOT NULL,
    name text NOT NULL COLLATE "C",
    label text,
    code_given boolean NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    seen_at timestamp with time zone DEFAULT now() NOT NULL,
    expires_at timestamp with time zone NOT NULL
);

COMMENT ON TABLE login IS 'access: Open sessions and API tokens, by the hash of their secret.';

CREATE TABLE login_failure (
    name text NOT NULL,
    address text NOT NULL,
    failed_at timestamp with time zone DEFAULT now() NOT NULL,
    lifted boolean DEFAULT false NOT NULL
);

COMMENT ON TABLE login_failure IS 'access: Wrong passwords and codes, which slow further attempts.';

ALTER TABLE login ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME login_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE mail (
    notice integer NOT NULL,
    address text NOT NULL,
    state text DEFAULT 'queued'::text NOT NULL,
    note text DEFAULT ''::text NOT NULL,
    CONSTRAINT mail_state_check CHECK ((state = ANY (ARRAY['queued'::text, 'sent'::text, 'refused'::text])))
);

COMMENT ON TABLE mail IS 'notices: The outbox of notices that go by e-mail.';

CREATE TABLE manual_charge (
    portfolio text NOT NULL COLLATE "C",
    request integer NOT NULL,
    contract smallint NOT NULL,
    party text NOT NULL COLLATE "C",
    amount numeric NOT NULL,
    taxed boolean NOT NULL,
    against text NOT NULL,
    reason text NOT NULL,
    adjusts text COLLATE "C",
    approved_on date NOT NULL,
    period text COLLATE "C",
    code text COLLATE "C",
    CONSTRAINT manual_charge_against_check CHECK ((against = ANY (ARRAY['operator'::text, 'reserve'::text]))),
    CONSTRAINT manual_charge_amount_check CHECK (((amount <> (0)::numeric) AND (min_scale(amount) <= 2)))
);

COMMENT ON TABLE manual_charge IS 'billing: Charges and credits that two people agreed, and the period that billed each.';

CREATE TABLE market_account (
    number smallint NOT NULL,
    account text NOT NULL COLLATE "C",
    party text NOT NULL COLLATE "C"
);

COMMENT ON TABLE market_account IS 'rulebooks: The number of each account in the daily market.';

CREATE TABLE market_accounts (
    account text NOT NULL COLLATE "C",
    system text NOT NULL,
    version integer NOT NULL,
    file_row integer NOT NULL
);

COMMENT ON TABLE market_accounts IS 'registry: Input: the system of each account in the daily market.';

CREATE TABLE market_batch (
    operating_day date NOT NULL,
    account text NOT NULL COLLATE "C",
    round smallint NOT NULL,
    dispute text NOT NULL,
    statement_day date,
    close integer
);

COMMENT ON TABLE market_batch IS 'rulebooks: Each version of the day of an account, and the close that billed it.';

CREATE TABLE market_late_payments (
    party text NOT NULL COLLATE "C",
    guarantor text,
    market_folio text NOT NULL,
    due_on date NOT NULL,
    withdrawn boolean NOT NULL,
    version integer NOT NULL,
    file_row integer NOT NULL
);

COMMENT ON TABLE market_late_payments IS 'registry: Input: late payments in the wholesale market, for credit reports.';

CREATE TABLE market_sale (
    portfolio text NOT NULL COLLATE "C",
    line text NOT NULL COLLATE "C",
    contract smallint NOT NULL,
    period text NOT NULL COLLATE "C",
    amount numeric NOT NULL,
    gain numeric NOT NULL
);

COMMENT ON TABLE market_sale IS 'risk: What the products of a suspended buyer fetched.';

CREATE TABLE markets (
    market text NOT NULL COLLATE "C",
    clabe text NOT NULL,
    version integer NOT NULL,
    file_row integer NOT NULL
);

COMMENT ON TABLE markets IS 'registry: Input: the trust accounts of the daily market and of surplus energy.';

CREATE TABLE mending (
    portfolio text NOT NULL COLLATE "C",
    number integer NOT NULL,
    kind text NOT NULL,
    subject text NOT NULL,
    amount numeric NOT NULL,
    reason text NOT NULL,
    effects text NOT NULL,
    request integer,
    done_by text NOT NULL,
    done_on date NOT NULL,
    done_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    after_seq bigint NOT NULL,
    last_seq bigint NOT NULL
);

COMMENT ON TABLE mending IS 'mending: Each undo, withdrawal, adjustment and manual charge, and each line that the bank took out.';

CREATE TABLE meter (
    portfolio text NOT NULL COLLATE "C",
    contract smallint NOT NULL,
    date date NOT NULL,
    hour smallint NOT NULL,
    mwh numeric NOT NULL,
    avoided_mwh numeric NOT NULL,
    version integer NOT NULL,
    file_row integer NOT NULL
);

COMMENT ON TABLE meter IS 'registry: Input: the hourly output of each plant.';

CREATE TABLE milestones (
    portfolio text NOT NULL COLLATE "C",
    contract smallint NOT NULL,
    milestone text NOT NULL,
    kind text NOT NULL,
    due_on date NOT NULL,
    met_on date,
    penalty numeric NOT NULL,
    version integer NOT NULL,
    file_row integer NOT NULL
);

COMMENT ON TABLE milestones IS 'registry: Input: the stages of building each plant.';

CREATE TABLE month_lock (
    number integer NOT NULL,
    open_from date NOT NULL,
    actor text NOT NULL,
    recorded_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    request integer,
    CONSTRAINT month_lock_open_from_check CHECK ((EXTRACT(day FROM open_from) = (1)::numeric))
);

COMMENT ON TABLE month_lock IS 'ledger: Each locking or reopening of the house''s months. The last one holds.';

ALTER TABLE month_lock ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME month_lock_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE notice (
    number integer NOT NULL,
    key text NOT NULL,
    raised_on date NOT NULL,
    party text COLLATE "C",
    subject text NOT NULL,
    body text NOT NULL,
    is_grave boolean DEFAULT false NOT NULL
);

COMMENT ON TABLE notice IS 'notices: What treasury or a party has been told. Its key lets it be raised only once.';

ALTER TABLE notice ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME notice_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE notice_opening (
    notice integer NOT NULL,
    opened_by text NOT NULL,
    opened_at timestamp with time zone DEFAULT now() NOT NULL
);

COMMENT ON TABLE notice_opening IS 'notices: Who first opened each notice in the portal, and when.';

CREATE TABLE novation (
    portfolio text NOT NULL COLLATE "C",
    number integer NOT NULL,
    opened_on date NOT NULL,
    request integer,
    withdrawn_on date
);

COMMENT ON TABLE novation IS 'contracts: Each attempt to bring older contracts into the house.';

CREATE TABLE novation_consent (
    portfolio text NOT NULL COLLATE "C",
    novation integer NOT NULL,
    contract smallint NOT NULL,
    consents boolean NOT NULL,
    given_on date NOT NULL,
    reference text NOT NULL
);

COMMENT ON TABLE novation_consent IS 'contracts: The answer of each party to a novation.';

CREATE TABLE opening_balance (
    portfolio text NOT NULL COLLATE "C",
    contract smallint NOT NULL,
    amount numeric NOT NULL,
    deferred_mwh numeric NOT NULL,
    CONSTRAINT opening_balance_amount_check CHECK ((min_scale(amount) <= 2)),
    CONSTRAINT opening_balance_deferred_mwh_check CHECK ((deferred_mwh >= (0)::numeric))
);

COMMENT ON TABLE opening_balance IS 'contracts: What a novated contract brings with it.';

CREATE TABLE operator_payee (
    request integer NOT NULL,
    number integer NOT NULL,
    purpose text NOT NULL,
    name text NOT NULL,
    rfc text NOT NULL,
    clabe text NOT NULL
);

COMMENT ON TABLE operator_payee IS 'payments: Who gets the operator''s fee, and who its IVA. The last of each holds.';

ALTER TABLE operator_payee ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME operator_payee_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE order_debit (
    portfolio text NOT NULL COLLATE "C",
    entry_key text NOT NULL COLLATE "C",
    order_id text NOT NULL COLLATE "C"
);

COMMENT ON TABLE order_debit IS 'payments: The orders that each match of a debit settled, also if it was undone.';

CREATE TABLE partial_operation (
    portfolio text NOT NULL COLLATE "C",
    contract smallint NOT NULL,
    date date NOT NULL,
    operating_mw numeric NOT NULL,
    operating_mwh numeric NOT NULL,
    operating_cels numeric NOT NULL,
    version integer NOT NULL,
    file_row integer NOT NULL
);

COMMENT ON TABLE partial_operation IS 'registry: Input: how much of a plant works, from each day on.';

CREATE TABLE parties (
    key text NOT NULL COLLATE "C",
    name text NOT NULL,
    kind text NOT NULL,
    rfc text NOT NULL,
    tax_regime text NOT NULL,
    postal_code text NOT NULL,
    address text,
    email text,
    clabe text NOT NULL,
    backup_clabe text,
    accounts_verified_on date,
    version integer NOT NULL,
    file_row integer NOT NULL
);

COMMENT ON TABLE parties IS 'registry: Input: who the house deals with, and their accounts.';

CREATE TABLE party_default (
    portfolio text NOT NULL COLLATE "C",
    number integer NOT NULL,
    contract smallint NOT NULL,
    party text NOT NULL COLLATE "C",
    kind text NOT NULL,
    opened_on date NOT NULL,
    cured_on date,
    written_off_on date,
    CONSTRAINT party_default_kind_check CHECK ((kind = ANY (ARRAY['payment'::text, 'collateral'::text])))
);

COMMENT ON TABLE party_default IS 'risk: Each default, until it is cured or written off.';

CREATE TABLE payment_hold (
    portfolio text NOT NULL COLLATE "C",
    folio text NOT NULL COLLATE "C",
    reason text NOT NULL,
    held_by text NOT NULL,
    held_on date NOT NULL
);

COMMENT ON TABLE payment_hold IS 'payments: The items that a person keeps out of every run for now.';

CREATE TABLE payment_proof (
    portfolio text NOT NULL COLLATE "C",
    order_id text NOT NULL COLLATE "C",
    tracking_key text NOT NULL,
    file text NOT NULL
);

COMMENT ON TABLE payment_proof IS 'payments: The CEP of each order that has one which agrees with it.';

CREATE TABLE payment_stop (
    portfolio text NOT NULL COLLATE "C",
    synced boolean DEFAULT false NOT NULL
);

COMMENT ON TABLE payment_stop IS 'payments: The portfolios that pay nothing until they are reconciled after a restore.';

CREATE TABLE penalty_item (
    portfolio text NOT NULL COLLATE "C",
    folio text NOT NULL COLLATE "C",
    number integer NOT NULL,
    contract smallint NOT NULL,
    kind text NOT NULL,
    steps jsonb NOT NULL,
    CONSTRAINT penalty_item_kind_check CHECK ((kind = ANY (ARRAY['penalty'::text, 'surcharge'::text, 'interest'::text, 'milestones'::text])))
);

COMMENT ON TABLE penalty_item IS 'contracts: The open items that a termination gave rise to.';

CREATE TABLE portfolios (
    portfolio text NOT NULL COLLATE "C",
    clabe text NOT NULL,
    fee_rate numeric NOT NULL,
    base_fix numeric NOT NULL,
    base_us_ppi numeric NOT NULL,
    base_inpp numeric NOT NULL,
    version integer NOT NULL,
    file_row integer NOT NULL,
    valid_from date
);

COMMENT ON TABLE portfolios IS 'registry: Input: the trust account, fee rate and base indices of each portfolio.';

CREATE TABLE price_curves (
    curve text NOT NULL COLLATE "C",
    system text,
    as_of date NOT NULL,
    year smallint NOT NULL,
    price numeric NOT NULL,
    version integer NOT NULL,
    file_row integer NOT NULL
);

COMMENT ON TABLE price_curves IS 'registry: Input: forward prices, for valuing exposure.';

CREATE TABLE price_edition (
    market text NOT NULL COLLATE "C",
    node text NOT NULL COLLATE "C",
    last_day date NOT NULL,
    version integer NOT NULL,
    first_day date NOT NULL,
    created timestamp without time zone NOT NULL
);

COMMENT ON TABLE price_edition IS 'registry: When CENACE made the file that gave a node''s prices for some days.';

CREATE TABLE prices (
    market text NOT NULL COLLATE "C",
    node text NOT NULL COLLATE "C",
    date date NOT NULL,
    hour smallint NOT NULL,
    price numeric NOT NULL,
    version integer NOT NULL,
    file_row integer NOT NULL
);

COMMENT ON TABLE prices IS 'registry: Input: hourly prices by market and node.';

CREATE TABLE ratings (
    party text NOT NULL COLLATE "C",
    guarantor text,
    agency text NOT NULL,
    basis text NOT NULL,
    rated_on date NOT NULL,
    rating text NOT NULL,
    entity text NOT NULL,
    version integer NOT NULL,
    file_row integer NOT NULL
);

COMMENT ON TABLE ratings IS 'registry: Input: credit ratings of parties and guarantors.';

CREATE TABLE regulator_report (
    number integer NOT NULL,
    year smallint NOT NULL,
    regulator text NOT NULL,
    filed_on date NOT NULL,
    reference text NOT NULL,
    file text NOT NULL,
    actor text NOT NULL
);

COMMENT ON TABLE regulator_report IS 'audit: Each report that was filed with the regulator.';

ALTER TABLE regulator_report ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME regulator_report_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE request (
    number integer NOT NULL,
    kind text NOT NULL,
    summary text NOT NULL,
    content jsonb NOT NULL,
    requested_by text NOT NULL,
    requested_on date NOT NULL,
    state text DEFAULT 'pending'::text NOT NULL,
    decided_by text,
    CONSTRAINT request_check CHECK (((state <> 'approved'::text) OR (decided_by <> requested_by))),
    CONSTRAINT request_state_check CHECK ((state = ANY (ARRAY['pending'::text, 'approved'::text, 'declined'::text, 'withdrawn'::text])))
);

COMMENT ON TABLE request IS 'access: What one person asks for, and another must approve.';

CREATE TABLE request_code (
    sha256 text NOT NULL,
    request integer NOT NULL,
    address text NOT NULL
);

COMMENT ON TABLE request_code IS 'filings: The hash of the code by which a firm with no login follows its request.';

CREATE TABLE request_document (
    request integer NOT NULL,
    file text NOT NULL,
    name text NOT NULL,
    added_on date NOT NULL
);

COMMENT ON TABLE request_document IS 'filings: The documents that came with each request.';

ALTER TABLE request ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME request_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE request_step (
    number integer NOT NULL,
    request integer NOT NULL,
    step text NOT NULL,
    day date NOT NULL,
    actor text NOT NULL,
    remarks text NOT NULL,
    leads_to integer
);

COMMENT ON TABLE request_step IS 'filings: What has been done about each request, and why.';

ALTER TABLE request_step ALTER COLUMN number ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME request_step_number_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);

CREATE TABLE rule_table (
    digest text NOT NULL,
    content jsonb NOT NULL
);

COMMENT ON TABLE rule_table IS 'registry: The rule tables that anything was calculated with, by their hash.';

CREATE TABLE run_approval (
    portfolio text NOT NULL COLLATE "C",
    run integer NOT NULL,
    approver text NOT NULL,
    digest text NOT NULL,
    approved_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL
);

COMMENT ON TABLE run_approval IS 'payments: Each person who has approved a run, and the orders that they saw.';

CREATE TABLE sat_cfdi (
    uuid text NOT NULL,
    issuer text NOT NULL,
    receiver text NOT NULL,
    issued_on date,
    total numeric NOT NULL,
    effect text NOT NULL,
    is_cancelled boolean NOT NULL,
    was_cancelled_here boolean NOT NULL
);

COMMENT ON TABLE sat_cfdi IS 'accounting: What the SAT''s metadata says of the house''s CFDIs, issued and received.';

CREATE TABLE sat_status (
    uuid text NOT NULL,
    status text NOT NULL,
    asked_on date NOT NULL
);

COMMENT ON TABLE sat_status IS 'invoicing: The last word of the SAT on each CFDI that was asked about.';

CREATE TABLE seller_changes (
    portfolio text NOT NULL COLLATE "C",
    contract smallint NOT NULL,
    valid_from date NOT NULL,
    change text NOT NULL COLLATE "C",
    capacity_mw numeric,
    energy_mwh numeric,
    cels numeric,
    annual_price numeric,
    output_share numeric,
    assignee smallint,
    deferred_mwh numeric,
    withdrawn boolean NOT NULL,
    version integer NOT NULL,
    file_row integer NOT NULL,
    cels_deferred_once numeric,
    cels_deferred_twice numeric
);

COMMENT ON TABLE seller_changes IS 'registry: Input: dated changes to the contracts of sellers.';

CREATE TABLE seller_contracts (
    portfolio text NOT NULL COLLATE "C",
    contract smallint NOT NULL,
    party text NOT NULL COLLATE "C",
    source text NOT NULL,
    capacity_mw numeric NOT NULL,
    energy_mwh numeric NOT NULL,
    cels numeric NOT NULL,
    annual_price numeric NOT NULL,
    indexation text NOT NULL,
    offered_cod date NOT NULL,
    actual_cod date,
    system text NOT NULL,
    node text NOT NULL COLLATE "C",
    price_zone text NOT NULL COLLATE "C",
    output_share numeric NOT NULL,
    version integer NOT NULL,
    file_row integer NOT NULL
);

COMMENT ON TABLE seller_contracts IS 'registry: Input: what each seller sells, and at what price.';

CREATE TABLE signing_key (
    number integer NOT NULL,
    public_key text NOT NULL,
    endorsement text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);

COMMENT ON TABLE signing_key IS 'audit: The keys that have signed checkpoints.';

CREATE VIEW standing_account_change AS
 SELECT request,
    party,
    slot,
    clabe,
    effective_on
   FROM account_change
  WHERE (NOT (request IN ( SELECT account_change_cancellation.request
           FROM account_change_cancellation)));

COMMENT ON VIEW standing_account_change IS 'registry: The changes of account that were not called off.';

CREATE TABLE study_fee (
    portfolio text NOT NULL COLLATE "C",
    entry_key text NOT NULL COLLATE "C",
    folio text NOT NULL COLLATE "C",
    request integer NOT NULL,
    party text NOT NULL COLLATE "C",
    amount numeric NOT NULL,
    iva numeric NOT NULL,
    iva_rate numeric NOT NULL,
    CONSTRAINT study_fee_amount_check CHECK (((amount > (0)::numeric) AND (min_scale(amount) <= 2))),
    CONSTRAINT study_fee_iva_check CHECK ((min_scale(iva) <= 2))
);

COMMENT ON TABLE study_fee IS 'invoicing: Each fee for a credit report that reached the bank, and so takes a CFDI.';

CREATE TABLE summed_entries (
    portfolio text NOT NULL COLLATE "C",
    summed bigint NOT NULL
);

COMMENT ON TABLE summed_entries IS 'ledger: How far into each journal day_balance has summed.';

CREATE TABLE surplus_agreements (
    agreement smallint NOT NULL,
    holder text NOT NULL COLLATE "C",
    supplier text NOT NULL COLLATE "C",
    first_day date NOT NULL,
    last_day date,
    renewable boolean NOT NULL,
    efficiency numeric,
    system text NOT NULL,
    sparse boolean NOT NULL,
    version integer NOT NULL,
    file_row integer NOT NULL
);

COMMENT ON TABLE surplus_agreements IS 'registry: Input: agreements to buy surplus energy.';

CREATE TABLE surplus_deliveries (
    agreement smallint NOT NULL,
    date date NOT NULL,
    hour smallint NOT NULL,
    mode text NOT NULL,
    scheduled_mwh numeric,
    delivered_mwh numeric NOT NULL,
    offered_price numeric,
    ctcp numeric,
    version integer NOT NULL,
    file_row integer NOT NULL
);

COMMENT ON TABLE surplus_deliveries IS 'registry: Input: hourly deliveries of surplus energy.';

CREATE TABLE suspension (
    portfolio text NOT NULL COLLATE "C",
    contract smallint NOT NULL,
    starts_on date NOT NULL,
    ends_on date,
    default_number integer
);

COMMENT ON TABLE suspension IS 'risk: The months in which a buyer gets no deliveries.';

CREATE TABLE takeover (
    portfolio text NOT NULL COLLATE "C",
    start date NOT NULL,
    bills_differences boolean NOT NULL
);

COMMENT ON TABLE takeover IS 'billing: The portfolios whose periods before a month are history.';

CREATE TABLE termination (
    portfolio text NOT NULL COLLATE "C",
    contract smallint NOT NULL,
    party text NOT NULL COLLATE "C",
    is_seller boolean NOT NULL,
    at_fault boolean NOT NULL,
    ends_on date NOT NULL,
    difference text NOT NULL,
    instalments integer NOT NULL,
    request integer NOT NULL
);

COMMENT ON TABLE termination IS 'contracts: Each contract that was ended early, and its penalty.';

CREATE TABLE undue_payment (
    portfolio text NOT NULL COLLATE "C",
    debt text NOT NULL COLLATE "C",
    item text COLLATE "C"
);

COMMENT ON TABLE undue_payment IS 'mending: Each debt for money that had left before an undo, and the item that it was paid on.';

CREATE TABLE valuation (
    portfolio text NOT NULL COLLATE "C",
    contract smallint NOT NULL,
    day date NOT NULL,
    exposure numeric NOT NULL,
    credit_limit numeric NOT NULL,
    charge numeric NOT NULL,
    contribution numeric NOT NULL
);

COMMENT ON TABLE valuation IS 'risk: The daily exposure of each buyer, beside what it held.';

CREATE TABLE wording (
    digest bytea NOT NULL,
    message json NOT NULL
);

COMMENT ON TABLE wording IS 'db: The id and values of each message that a text column holds in English, by the hash of that text.';

ALTER TABLE ONLY account_change_cancellation
    ADD CONSTRAINT account_change_cancellation_pkey PRIMARY KEY (request);

ALTER TABLE ONLY account_change
    ADD CONSTRAINT account_change_pkey PRIMARY KEY (request, slot);

ALTER TABLE ONLY account
    ADD CONSTRAINT account_pkey PRIMARY KEY (portfolio, name);

ALTER TABLE ONLY account_refusal
    ADD CONSTRAINT account_refusal_pkey PRIMARY KEY (portfolio, order_id);

ALTER TABLE ONLY account_test
    ADD CONSTRAINT account_test_pkey PRIMARY KEY (portfolio, folio);

ALTER TABLE ONLY action
    ADD CONSTRAINT action_pkey PRIMARY KEY (id);

ALTER TABLE ONLY amendment
    ADD CONSTRAINT amendment_pkey PRIMARY KEY (portfolio, number);

ALTER TABLE ONLY amendment_vote
    ADD CONSTRAINT amendment_vote_pkey PRIMARY KEY (portfolio, amendment, contract);

ALTER TABLE ONLY answered_write
    ADD CONSTRAINT answered_write_pkey PRIMARY KEY (name, key);

ALTER TABLE ONLY app_user
    ADD CONSTRAINT app_user_pkey PRIMARY KEY (name);

ALTER TABLE ONLY application
    ADD CONSTRAINT application_pkey PRIMARY KEY (portfolio, folio, entry_key);

ALTER TABLE ONLY archived_file
    ADD CONSTRAINT archived_file_pkey PRIMARY KEY (sha256);

ALTER TABLE ONLY award
    ADD CONSTRAINT award_pkey PRIMARY KEY (number);

ALTER TABLE ONLY backup
    ADD CONSTRAINT backup_pkey PRIMARY KEY (taken_at);

ALTER TABLE ONLY bad_debt
    ADD CONSTRAINT bad_debt_default_number_key UNIQUE (default_number);

ALTER TABLE ONLY bad_debt_levy
    ADD CONSTRAINT bad_debt_levy_pkey PRIMARY KEY (close);

ALTER TABLE ONLY bad_debt
    ADD CONSTRAINT bad_debt_pkey PRIMARY KEY (number);

ALTER TABLE ONLY balance_letter
    ADD CONSTRAINT balance_letter_pkey PRIMARY KEY (number);

ALTER TABLE ONLY bank_calendar
    ADD CONSTRAINT bank_calendar_pkey PRIMARY KEY (digest);

ALTER TABLE ONLY bank_contact
    ADD CONSTRAINT bank_contact_pkey PRIMARY KEY (bank);

ALTER TABLE ONLY bank_download
    ADD CONSTRAINT bank_download_pkey PRIMARY KEY (bank, name, size, modified);

ALTER TABLE ONLY bank_file_awaited
    ADD CONSTRAINT bank_file_awaited_pkey PRIMARY KEY (bank, name);

ALTER TABLE ONLY bank_file
    ADD CONSTRAINT bank_file_number_key UNIQUE (number);

ALTER TABLE ONLY bank_file
    ADD CONSTRAINT bank_file_pkey PRIMARY KEY (sha256);

ALTER TABLE ONLY bank_handover
    ADD CONSTRAINT bank_handover_pkey PRIMARY KEY (portfolio, run, offered);

ALTER TABLE ONLY bank_line
    ADD CONSTRAINT bank_line_pkey PRIMARY KEY (portfolio, number);

ALTER TABLE ONLY bank_outbox
    ADD CONSTRAINT bank_outbox_pkey PRIMARY KEY (portfolio, run);

ALTER TABLE ONLY bank_statement_content
    ADD CONSTRAINT bank_statement_content_pkey PRIMARY KEY (portfolio, number);

ALTER TABLE ONLY bank_statement
    ADD CONSTRAINT bank_statement_pkey PRIMARY KEY (portfolio, number);

ALTER TABLE ONLY bank_statement_withdrawal
    ADD CONSTRAINT bank_statement_withdrawal_pkey PRIMARY KEY (portfolio, number);

ALTER TABLE ONLY billed_line
    ADD CONSTRAINT billed_line_pkey PRIMARY KEY (portfolio, period, contract, code, version);

ALTER TABLE ONLY buyer_contracts
    ADD CONSTRAINT buyer_contracts_portfolio_contract_valid_from_version_key UNIQUE NULLS NOT DISTINCT (portfolio, contract, valid_from, version);

ALTER TABLE ONLY calculation
    ADD CONSTRAINT calculation_pkey PRIMARY KEY (portfolio, period, close);

ALTER TABLE ONLY cancellation
    ADD CONSTRAINT cancellation_pkey PRIMARY KEY (portfolio, fuec, close);

ALTER TABLE ONLY cel_transfers
    ADD CONSTRAINT cel_transfers_portfolio_reference_version_key UNIQUE NULLS NOT DISTINCT (portfolio, reference, version);

ALTER TABLE ONLY cfdi_issued
    ADD CONSTRAINT cfdi_issued_pkey PRIMARY KEY (portfolio, number);

ALTER TABLE ONLY cfdi_issued
    ADD CONSTRAINT cfdi_issued_portfolio_entry_key_party_reversals_key UNIQUE (portfolio, entry_key, party, reversals);

ALTER TABLE ONLY cfdi_issued
    ADD CONSTRAINT cfdi_issued_portfolio_folio_close_key UNIQUE (portfolio, folio, close);

ALTER TABLE ONLY cfdi_issued
    ADD CONSTRAINT cfdi_issued_uuid_key UNIQUE (uuid);

ALTER TABLE ONLY cfdi_receipt
    ADD CONSTRAINT cfdi_receipt_pkey PRIMARY KEY (number);

ALTER TABLE ONLY cfdi_received
    ADD CONSTRAINT cfdi_received_pkey PRIMARY KEY (number);

ALTER TABLE ONLY chart
    ADD CONSTRAINT chart_pkey PRIMARY KEY (number);

ALTER TABLE ONLY checkpoint
    ADD CONSTRAINT checkpoint_pkey PRIMARY KEY (portfolio, day, seq);

ALTER TABLE ONLY closed_period
    ADD CONSTRAINT closed_period_pkey PRIMARY KEY (portfolio, close);

ALTER TABLE ONLY closed_period
    ADD CONSTRAINT closed_period_portfolio_period_revision_key UNIQUE (portfolio, period, revision);

ALTER TABLE ONLY cod_extensions
    ADD CONSTRAINT cod_extensions_portfolio_contract_reference_version_key UNIQUE NULLS NOT DISTINCT (portfolio, contract, reference, version);

ALTER TABLE ONLY collateral_call
    ADD CONSTRAINT collateral_call_pkey PRIMARY KEY (portfolio, number);

ALTER TABLE ONLY commodity
    ADD CONSTRAINT commodity_pkey PRIMARY KEY (code);

ALTER TABLE ONLY confirmed_input
    ADD CONSTRAINT confirmed_input_pkey PRIMARY KEY (doubt);

ALTER TABLE ONLY contract_change
    ADD CONSTRAINT contract_change_pkey PRIMARY KEY (portfolio, request);

ALTER TABLE ONLY contract_details
    ADD CONSTRAINT contract_details_portfolio_contract_version_key UNIQUE (portfolio, contract, version);

ALTER TABLE ONLY contract_result
    ADD CONSTRAINT contract_result_pkey PRIMARY KEY (portfolio, period, close, contract);

ALTER TABLE ONLY credit_report
    ADD CONSTRAINT credit_report_pkey PRIMARY KEY (party, number);

ALTER TABLE ONLY creditors_notice
    ADD CONSTRAINT creditors_notice_pkey PRIMARY KEY (portfolio, contract, given_on);

ALTER TABLE ONLY critical_hours
    ADD CONSTRAINT critical_hours_system_year_rank_version_key UNIQUE NULLS NOT DISTINCT (system, year, rank, version);

ALTER TABLE ONLY daily_charges
    ADD CONSTRAINT daily_charges_operating_day_account_code_round_version_key UNIQUE NULLS NOT DISTINCT (operating_day, account, code, round, version);

ALTER TABLE ONLY day_balance
    ADD CONSTRAINT day_balance_pkey PRIMARY KEY (portfolio, account, commodity, day);

ALTER TABLE ONLY default_event
    ADD CONSTRAINT default_event_pkey PRIMARY KEY (portfolio, id);

ALTER TABLE ONLY default_loss
    ADD CONSTRAINT default_loss_pkey PRIMARY KEY (portfolio, number);

ALTER TABLE ONLY defaulted_item
    ADD CONSTRAINT defaulted_item_pkey PRIMARY KEY (portfolio, default_number, folio);

ALTER TABLE ONLY dispute
    ADD CONSTRAINT dispute_pkey PRIMARY KEY (portfolio, number);

ALTER TABLE ONLY dispute_step
    ADD CONSTRAINT dispute_step_pkey PRIMARY KEY (portfolio, dispute, step);

ALTER TABLE ONLY diverted_item
    ADD CONSTRAINT diverted_item_pkey PRIMARY KEY (portfolio, folio, request);

ALTER TABLE ONLY draw_part
    ADD CONSTRAINT draw_part_pkey PRIMARY KEY (portfolio, number);

ALTER TABLE ONLY draw
    ADD CONSTRAINT draw_pkey PRIMARY KEY (portfolio, number);

ALTER TABLE ONLY draw
    ADD CONSTRAINT draw_request_key UNIQUE (request);

ALTER TABLE ONLY explained_finding
    ADD CONSTRAINT explained_finding_pkey PRIMARY KEY (key);

ALTER TABLE ONLY financial_statements
    ADD CONSTRAINT financial_statements_party_guarantor_period_end_version_key UNIQUE NULLS NOT DISTINCT (party, guarantor, period_end, version);

ALTER TABLE ONLY further_account
    ADD CONSTRAINT further_account_pkey PRIMARY KEY (request);

ALTER TABLE ONLY history_balance
    ADD CONSTRAINT history_balance_pkey PRIMARY KEY (portfolio, folio);

ALTER TABLE ONLY hourly_factors
    ADD CONSTRAINT hourly_factors_portfolio_price_zone_year_month_hour_version_key UNIQUE NULLS NOT DISTINCT (portfolio, price_zone, year, month, hour, version);

ALTER TABLE ONLY identity_change
    ADD CONSTRAINT identity_change_pkey PRIMARY KEY (number);

ALTER TABLE ONLY indices
    ADD CONSTRAINT indices_series_date_version_key UNIQUE NULLS NOT DISTINCT (series, date, version);

ALTER TABLE ONLY input_file
    ADD CONSTRAINT input_file_pkey PRIMARY KEY (id);

ALTER TABLE ONLY installation
    ADD CONSTRAINT installation_pkey PRIMARY KEY (single);

ALTER TABLE ONLY instrument_movement
    ADD CONSTRAINT instrument_movement_pkey PRIMARY KEY (portfolio, instrument, entry_key);

ALTER TABLE ONLY instrument
    ADD CONSTRAINT instrument_pkey PRIMARY KEY (portfolio, number);

ALTER TABLE ONLY interest_billed
    ADD CONSTRAINT interest_billed_pkey PRIMARY KEY (portfolio, folio, entry_key);

ALTER TABLE ONLY issued_document
    ADD CONSTRAINT issued_document_pkey PRIMARY KEY (portfolio, fuf, close);

ALTER TABLE ONLY issued_line
    ADD CONSTRAINT issued_line_pkey PRIMARY KEY (portfolio, ful, close);

ALTER TABLE ONLY issued_statement
    ADD CONSTRAINT issued_statement_pkey PRIMARY KEY (portfolio, fuec, close);

ALTER TABLE ONLY job_run
    ADD CONSTRAINT job_run_pkey PRIMARY KEY (job, subject, period);

ALTER TABLE ONLY journal_entry
    ADD CONSTRAINT journal_entry_pkey PRIMARY KEY (portfolio, seq);

ALTER TABLE ONLY journal_entry
    ADD CONSTRAINT journal_entry_portfolio_idempotency_key_key UNIQUE (portfolio, idempotency_key);

ALTER TABLE ONLY ledger
    ADD CONSTRAINT ledger_pkey PRIMARY KEY (portfolio);

ALTER TABLE ONLY letter_answer
    ADD CONSTRAINT letter_answer_pkey PRIMARY KEY (number);

ALTER TABLE ONLY letter_banks
    ADD CONSTRAINT letter_banks_letter_bank_version_key UNIQUE (letter_bank, version);

ALTER TABLE ONLY login
    ADD CONSTRAINT login_pkey PRIMARY KEY (number);

ALTER TABLE ONLY login
    ADD CONSTRAINT login_sha256_key UNIQUE (sha256);

ALTER TABLE ONLY mail
    ADD CONSTRAINT mail_pkey PRIMARY KEY (notice);

ALTER TABLE ONLY manual_charge
    ADD CONSTRAINT manual_charge_pkey PRIMARY KEY (portfolio, request);

ALTER TABLE ONLY manual_charge
    ADD CONSTRAINT manual_charge_portfolio_period_contract_code_key UNIQUE (portfolio, period, contract, code);

ALTER TABLE ONLY market_account
    ADD CONSTRAINT market_account_account_key UNIQUE (account);

ALTER TABLE ONLY market_account
    ADD CONSTRAINT market_account_pkey PRIMARY KEY (number);

ALTER TABLE ONLY market_accounts
    ADD CONSTRAINT market_accounts_account_version_key UNIQUE NULLS NOT DISTINCT (account, version);

ALTER TABLE ONLY market_batch
    ADD CONSTRAINT market_batch_pkey PRIMARY KEY (operating_day, account, round, dispute);

ALTER TABLE ONLY market_late_payments
    ADD CONSTRAINT market_late_payments_party_guarantor_market_folio_version_key UNIQUE NULLS NOT DISTINCT (party, guarantor, market_folio, version);

ALTER TABLE ONLY market_sale
    ADD CONSTRAINT market_sale_pkey PRIMARY KEY (portfolio, line);

ALTER TABLE ONLY markets
    ADD CONSTRAINT markets_market_version_key UNIQUE NULLS NOT DISTINCT (market, version);

ALTER TABLE ONLY mending
    ADD CONSTRAINT mending_pkey PRIMARY KEY (portfolio, number);

ALTER TABLE ONLY meter
    ADD CONSTRAINT meter_portfolio_contract_date_hour_version_key UNIQUE NULLS NOT DISTINCT (portfolio, contract, date, hour, version);

ALTER TABLE ONLY milestones
    ADD CONSTRAINT milestones_portfolio_contract_milestone_version_key UNIQUE (portfolio, contract, milestone, version);

ALTER TABLE ONLY month_lock
    ADD CONSTRAINT month_lock_pkey PRIMARY KEY (number);

ALTER TABLE ONLY month_lock
    ADD CONSTRAINT month_lock_request_key UNIQUE (request);

ALTER TABLE ONLY notice
    ADD CONSTRAINT notice_key_key UNIQUE (key);

ALTER TABLE ONLY notice_opening
    ADD CONSTRAINT notice_opening_pkey PRIMARY KEY (notice);

ALTER TABLE ONLY notice
    ADD CONSTRAINT notice_pkey PRIMARY KEY (number);

ALTER TABLE ONLY novation_consent
    ADD CONSTRAINT novation_consent_pkey PRIMARY KEY (portfolio, novation, contract);

ALTER TABLE ONLY novation
    ADD CONSTRAINT novation_pkey PRIMARY KEY (portfolio, number);

ALTER TABLE ONLY open_item
    ADD CONSTRAINT open_item_pkey PRIMARY KEY (portfolio, folio);

ALTER TABLE ONLY opening_balance
    ADD CONSTRAINT opening_balance_pkey PRIMARY KEY (portfolio, contract);

ALTER TABLE ONLY operator_payee
    ADD CONSTRAINT operator_payee_pkey PRIMARY KEY (request);

ALTER TABLE ONLY order_debit
    ADD CONSTRAINT order_debit_pkey PRIMARY KEY (portfolio, entry_key, order_id);

ALTER TABLE ONLY partial_operation
    ADD CONSTRAINT partial_operation_portfolio_contract_date_version_key UNIQUE NULLS NOT DISTINCT (portfolio, contract, date, version);

ALTER TABLE ONLY parties
    ADD CONSTRAINT parties_key_version_key UNIQUE NULLS NOT DISTINCT (key, version);

ALTER TABLE ONLY party_default
    ADD CONSTRAINT party_default_pkey PRIMARY KEY (portfolio, number);

ALTER TABLE ONLY payment_hold
    ADD CONSTRAINT payment_hold_pkey PRIMARY KEY (portfolio, folio);

ALTER TABLE ONLY payment_order
    ADD CONSTRAINT payment_order_pkey PRIMARY KEY (portfolio, id);

ALTER TABLE ONLY payment_proof
    ADD CONSTRAINT payment_proof_pkey PRIMARY KEY (portfolio, order_id);

ALTER TABLE ONLY payment_run
    ADD CONSTRAINT payment_run_message_id_key UNIQUE (message_id);

ALTER TABLE ONLY payment_run
    ADD CONSTRAINT payment_run_pkey PRIMARY KEY (portfolio, number);

ALTER TABLE ONLY payment_stop
    ADD CONSTRAINT payment_stop_pkey PRIMARY KEY (portfolio);

ALTER TABLE ONLY penalty_item
    ADD CONSTRAINT penalty_item_pkey PRIMARY KEY (portfolio, folio);

ALTER TABLE ONLY portfolios
    ADD CONSTRAINT portfolios_portfolio_valid_from_version_key UNIQUE NULLS NOT DISTINCT (portfolio, valid_from, version);

ALTER TABLE ONLY posting
    ADD CONSTRAINT posting_pkey PRIMARY KEY (portfolio, seq, leg);

ALTER TABLE ONLY price_curves
    ADD CONSTRAINT price_curves_curve_system_as_of_year_version_key UNIQUE NULLS NOT DISTINCT (curve, system, as_of, year, version);

ALTER TABLE ONLY price_edition
    ADD CONSTRAINT price_edition_pkey PRIMARY KEY (market, node, last_day, version);

ALTER TABLE ONLY prices
    ADD CONSTRAINT prices_market_node_date_hour_version_key UNIQUE NULLS NOT DISTINCT (market, node, date, hour, version);

ALTER TABLE ONLY ratings
    ADD CONSTRAINT ratings_party_guarantor_agency_basis_rated_on_version_key UNIQUE NULLS NOT DISTINCT (party, guarantor, agency, basis, rated_on, version);

ALTER TABLE ONLY regulator_report
    ADD CONSTRAINT regulator_report_pkey PRIMARY KEY (number);

ALTER TABLE ONLY request_code
    ADD CONSTRAINT request_code_pkey PRIMARY KEY (sha256);

ALTER TABLE ONLY request_document
    ADD CONSTRAINT request_document_pkey PRIMARY KEY (request, file);

ALTER TABLE ONLY request
    ADD CONSTRAINT request_pkey PRIMARY KEY (number);

ALTER TABLE ONLY request_step
    ADD CONSTRAINT request_step_pkey PRIMARY KEY (number);

ALTER TABLE ONLY rule_table
    ADD CONSTRAINT rule_table_pkey PRIMARY KEY (digest);

ALTER TABLE ONLY run_approval
    ADD CONSTRAINT run_approval_pkey PRIMARY KEY (portfolio, run, approver);

ALTER TABLE ONLY sat_cfdi
    ADD CONSTRAINT sat_cfdi_pkey PRIMARY KEY (uuid);

ALTER TABLE ONLY sat_status
    ADD CONSTRAINT sat_status_pkey PRIMARY KEY (uuid);

ALTER TABLE ONLY seller_changes
    ADD CONSTRAINT seller_changes_portfolio_contract_valid_from_change_version_key UNIQUE (portfolio, contract, valid_from, change, version);

ALTER TABLE ONLY seller_contracts
    ADD CONSTRAINT seller_contracts_portfolio_contract_version_key UNIQUE NULLS NOT DISTINCT (portfolio, contract, version);

ALTER TABLE ONLY signing_key
    ADD CONSTRAINT signing_key_pkey PRIMARY KEY (number);

ALTER TABLE ONLY signing_key
    ADD CONSTRAINT signing_key_public_key_key UNIQUE (public_key);

ALTER TABLE ONLY study_fee
    ADD CONSTRAINT study_fee_folio_key UNIQUE (folio);

ALTER TABLE ONLY study_fee
    ADD CONSTRAINT study_fee_pkey PRIMARY KEY (portfolio, entry_key);

ALTER TABLE ONLY summed_entries
    ADD CONSTRAINT summed_entries_pkey PRIMARY KEY (portfolio);

ALTER TABLE ONLY surplus_agreements
    ADD CONSTRAINT surplus_agreements_agreement_version_key UNIQUE NULLS NOT DISTINCT (agreement, version);

ALTER TABLE ONLY surplus_deliveries
    ADD CONSTRAINT surplus_deliveries_agreement_date_hour_version_key UNIQUE NULLS NOT DISTINCT (agreement, date, hour, version);

ALTER TABLE ONLY suspension
    ADD CONSTRAINT suspension_pkey PRIMARY KEY (portfolio, contract, starts_on);

ALTER TABLE ONLY takeover
    ADD CONSTRAINT takeover_pkey PRIMARY KEY (portfolio);

ALTER TABLE ONLY termination
    ADD CONSTRAINT termination_pkey PRIMARY KEY (portfolio, contract);

ALTER TABLE ONLY undue_payment
    ADD CONSTRAINT undue_payment_pkey PRIMARY KEY (portfolio, debt);

ALTER TABLE ONLY valuation
    ADD CONSTRAINT valuation_pkey PRIMARY KEY (portfolio, contract, day);

CREATE INDEX answered_write_answered_at_idx ON answered_write USING btree (answered_at);

CREATE INDEX application_portfolio_entry_key_idx ON application USING btree (portfolio, entry_key);

CREATE INDEX application_portfolio_folio_idx ON application USING btree (portfolio, folio) WHERE (entry_key ~~ 'reversal:match:%'::text);

CREATE INDEX bank_line_portfolio_booked_on_idx ON bank_line USING btree (portfolio, booked_on);

CREATE INDEX bank_line_portfolio_number_idx ON bank_line USING btree (portfolio, number) WHERE (NOT matched);

CREATE INDEX bank_statement_portfolio_fingerprint_idx ON bank_statement USING btree (portfolio, fingerprint);

CREATE INDEX cfdi_payment_portfolio_fuf_idx ON cfdi_payment USING btree (portfolio, fuf);

CREATE INDEX cfdi_received_portfolio_fuf_idx ON cfdi_received USING btree (portfolio, fuf);

CREATE INDEX cfdi_received_replaces_idx ON cfdi_received USING gin (replaces);

CREATE UNIQUE INDEX cfdi_received_uuid_idx ON cfdi_received USING btree (uuid) WHERE accepted;

CREATE UNIQUE INDEX collateral_call_portfolio_contract_purpose_idx ON collateral_call USING btree (portfolio, contract, purpose) WHERE (met_on IS NULL);

CREATE INDEX input_change_version_idx ON input_change USING btree (version);

CREATE INDEX input_file_sha256_idx ON input_file USING btree (sha256);

CREATE UNIQUE INDEX instrument_portfolio_contract_purpose_idx ON instrument USING btree (portfolio, contract, purpose) WHERE (kind = 'deposit'::text);

CREATE INDEX issued_document_portfolio_fuec_idx ON issued_document USING btree (portfolio, fuec);

CREATE INDEX issued_line_portfolio_fuf_idx ON issued_line USING btree (portfolio, fuf);

CREATE INDEX issued_line_portfolio_period_idx ON issued_line USING btree (portfolio, period);

CREATE INDEX issued_statement_portfolio_issued_on_idx ON issued_statement USING btree (portfolio, issued_on);

CREATE INDEX issued_statement_portfolio_period_idx ON issued_statement USING btree (portfolio, period);

CREATE INDEX job_run_ran_at_idx ON job_run USING btree (ran_at);

CREATE INDEX journal_entry_portfolio_effective_on_idx ON journal_entry USING btree (portfolio, effective_on) WHERE (real_on IS NOT NULL);

CREATE INDEX listed_firm_rfc_idx ON listed_firm USING btree (rfc);

CREATE INDEX login_failure_failed_at_idx ON login_failure USING btree (failed_at);

CREATE INDEX login_name_idx ON login USING btree (name);

CREATE INDEX market_batch_account_operating_day_idx ON market_batch USING btree (account, operating_day) WHERE (round = 0);

CREATE INDEX market_batch_close_idx ON market_batch USING btree (close);

CREATE INDEX market_batch_statement_day_idx ON market_batch USING btree (statement_day) WHERE (close IS NULL);

CREATE UNIQUE INDEX one_open_run ON payment_run USING btree (portfolio) WHERE (status = ANY (ARRAY['planned'::text, 'approved'::text]));

CREATE INDEX open_item_due_on_idx ON open_item USING btree (due_on);

CREATE INDEX open_item_portfolio_folio_idx ON open_item USING btree (portfolio, folio) WHERE (awaits IS NOT NULL);

CREATE INDEX open_item_portfolio_fuec_idx ON open_item USING btree (portfolio, fuec);

CREATE INDEX open_item_portfolio_opened_by_idx ON open_item USING btree (portfolio, opened_by) WHERE (opened_by IS NOT NULL);

CREATE INDEX open_item_portfolio_party_idx ON open_item USING btree (portfolio, party) WHERE (open > (0)::numeric);

CREATE UNIQUE INDEX party_default_portfolio_contract_kind_idx ON party_default USING btree (portfolio, contract, kind) WHERE ((cured_on IS NULL) AND (written_off_on IS NULL));

CREATE INDEX payment_order_portfolio_folio_idx ON payment_order USING btree (portfolio, folio);

CREATE INDEX payment_order_portfolio_run_idx ON payment_order USING btree (portfolio, run);

CREATE INDEX posting_portfolio_account_commodity_idx ON posting USING btree (portfolio, account, commodity);

CREATE INDEX price_edition_version ON price_edition USING btree (version);

CREATE INDEX request_step_request_idx ON request_step USING btree (request);

CREATE INDEX wording_digest_idx ON wording USING btree (digest);

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON account FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON account_change FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON account_change_cancellation FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON action FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON amendment_vote FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON application FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON archived_file FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON award FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON bad_debt_levy FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON balance_letter FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON bank_calendar FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON bank_statement FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON bank_statement_content FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON bank_statement_withdrawal FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON billed_line FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON buyer_contracts FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON calculation FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON cancellation FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON cel_transfers FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON cfdi_payment FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON cfdi_receipt FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON cfdi_received FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON chart FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON checkpoint FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON closed_period FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON cod_extensions FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON commodity FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON contract_change FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON contract_details FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON contract_result FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON credit_report FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON creditors_notice FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON critical_hours FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON daily_charges FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON default_event FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON dispute FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON dispute_step FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON draw FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON explained_finding FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON financial_statements FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON further_account FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON history_balance FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON hourly_factors FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON identity_change FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON indices FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON input_change FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON input_file FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON installation FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON instrument_movement FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON interest_billed FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON issued_document FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON issued_line FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON issued_statement FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON journal_entry FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON letter_answer FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON letter_banks FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON market_account FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON market_accounts FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON market_late_payments FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON market_sale FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON markets FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON mending FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON meter FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON milestones FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON month_lock FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON notice FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON notice_opening FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON novation_consent FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON operator_payee FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON order_debit FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON partial_operation FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON parties FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON payment_proof FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON penalty_item FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON portfolios FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON posting FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON price_curves FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON price_edition FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON prices FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON ratings FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON regulator_report FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON request_code FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON request_document FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON request_step FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON rule_table FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON run_approval FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON seller_changes FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON seller_contracts FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON signing_key FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON study_fee FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON surplus_agreements FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON surplus_deliveries FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON takeover FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON termination FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON undue_payment FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR UPDATE OR TRUNCATE ON valuation FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER check_postings AFTER INSERT ON posting REFERENCING NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION check_postings();

CREATE CONSTRAINT TRIGGER entries_have_postings AFTER UPDATE ON ledger DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION check_entries_have_postings();

CREATE TRIGGER extend_chain AFTER INSERT ON journal_entry REFERENCING NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION extend_chain();

CREATE TRIGGER keep_locked_months AFTER INSERT ON journal_entry REFERENCING NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION keep_locked_months();

CREATE TRIGGER move_locks BEFORE INSERT ON month_lock FOR EACH ROW EXECUTE FUNCTION move_locks();

CREATE TRIGGER moved_only_by_entries BEFORE DELETE OR UPDATE OR TRUNCATE ON ledger FOR EACH STATEMENT WHEN ((pg_trigger_depth() = 0)) EXECUTE FUNCTION refuse_change();

CREATE TRIGGER open_with_locks BEFORE INSERT ON ledger FOR EACH ROW EXECUTE FUNCTION open_with_locks();

ALTER TABLE ONLY account_change_cancellation
    ADD CONSTRAINT account_change_cancellation_request_fkey FOREIGN KEY (request) REFERENCES request(number);

ALTER TABLE ONLY account_change
    ADD CONSTRAINT account_change_request_fkey FOREIGN KEY (request) REFERENCES request(number);

ALTER TABLE ONLY account
    ADD CONSTRAINT account_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY account_refusal
    ADD CONSTRAINT account_refusal_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY account_test
    ADD CONSTRAINT account_test_portfolio_folio_fkey FOREIGN KEY (portfolio, folio) REFERENCES open_item(portfolio, folio);

ALTER TABLE ONLY amendment
    ADD CONSTRAINT amendment_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY amendment
    ADD CONSTRAINT amendment_request_fkey FOREIGN KEY (request) REFERENCES request(number);

ALTER TABLE ONLY amendment_vote
    ADD CONSTRAINT amendment_vote_portfolio_amendment_fkey FOREIGN KEY (portfolio, amendment) REFERENCES amendment(portfolio, number);

ALTER TABLE ONLY application
    ADD CONSTRAINT application_portfolio_folio_fkey FOREIGN KEY (portfolio, folio) REFERENCES open_item(portfolio, folio);

ALTER TABLE ONLY award
    ADD CONSTRAINT award_json_fkey FOREIGN KEY ("json") REFERENCES archived_file(sha256);

ALTER TABLE ONLY award
    ADD CONSTRAINT award_pdf_fkey FOREIGN KEY (pdf) REFERENCES archived_file(sha256);

ALTER TABLE ONLY award
    ADD CONSTRAINT award_zip_fkey FOREIGN KEY (zip) REFERENCES archived_file(sha256);

ALTER TABLE ONLY bad_debt_levy
    ADD CONSTRAINT bad_debt_levy_debt_fkey FOREIGN KEY (debt) REFERENCES bad_debt(number);

ALTER TABLE ONLY bad_debt
    ADD CONSTRAINT bad_debt_portfolio_default_number_fkey FOREIGN KEY (portfolio, default_number) REFERENCES party_default(portfolio, number);

ALTER TABLE ONLY balance_letter
    ADD CONSTRAINT balance_letter_file_fkey FOREIGN KEY (file) REFERENCES archived_file(sha256);

ALTER TABLE ONLY balance_letter
    ADD CONSTRAINT balance_letter_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY bank_file
    ADD CONSTRAINT bank_file_plain_fkey FOREIGN KEY (plain) REFERENCES archived_file(sha256);

ALTER TABLE ONLY bank_file
    ADD CONSTRAINT bank_file_sha256_fkey FOREIGN KEY (sha256) REFERENCES archived_file(sha256);

ALTER TABLE ONLY bank_handover
    ADD CONSTRAINT bank_handover_portfolio_run_fkey FOREIGN KEY (portfolio, run) REFERENCES bank_outbox(portfolio, run);

ALTER TABLE ONLY bank_line
    ADD CONSTRAINT bank_line_portfolio_notification_fkey FOREIGN KEY (portfolio, notification) REFERENCES bank_statement(portfolio, number);

ALTER TABLE ONLY bank_line
    ADD CONSTRAINT bank_line_portfolio_statement_fkey FOREIGN KEY (portfolio, statement) REFERENCES bank_statement(portfolio, number);

ALTER TABLE ONLY bank_outbox
    ADD CONSTRAINT bank_outbox_file_fkey FOREIGN KEY (file) REFERENCES archived_file(sha256);

ALTER TABLE ONLY bank_outbox
    ADD CONSTRAINT bank_outbox_portfolio_run_fkey FOREIGN KEY (portfolio, run) REFERENCES payment_run(portfolio, number);

ALTER TABLE ONLY bank_statement_content
    ADD CONSTRAINT bank_statement_content_portfolio_number_fkey FOREIGN KEY (portfolio, number) REFERENCES bank_statement(portfolio, number);

ALTER TABLE ONLY bank_statement
    ADD CONSTRAINT bank_statement_file_fkey FOREIGN KEY (file) REFERENCES bank_file(sha256);

ALTER TABLE ONLY bank_statement
    ADD CONSTRAINT bank_statement_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY bank_statement_withdrawal
    ADD CONSTRAINT bank_statement_withdrawal_portfolio_number_fkey FOREIGN KEY (portfolio, number) REFERENCES bank_statement(portfolio, number);

ALTER TABLE ONLY bank_statement_withdrawal
    ADD CONSTRAINT bank_statement_withdrawal_request_fkey FOREIGN KEY (request) REFERENCES request(number);

ALTER TABLE ONLY billed_line
    ADD CONSTRAINT billed_line_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES takeover(portfolio);

ALTER TABLE ONLY calculation
    ADD CONSTRAINT calculation_portfolio_close_fkey FOREIGN KEY (portfolio, close) REFERENCES closed_period(portfolio, close);

ALTER TABLE ONLY calculation
    ADD CONSTRAINT calculation_rules_fkey FOREIGN KEY (rules) REFERENCES rule_table(digest);

ALTER TABLE ONLY cancellation
    ADD CONSTRAINT cancellation_portfolio_cancelled_in_fkey FOREIGN KEY (portfolio, cancelled_in) REFERENCES closed_period(portfolio, close);

ALTER TABLE ONLY cancellation
    ADD CONSTRAINT cancellation_portfolio_fuec_close_fkey FOREIGN KEY (portfolio, fuec, close) REFERENCES issued_statement(portfolio, fuec, close);

ALTER TABLE ONLY cfdi_issued
    ADD CONSTRAINT cfdi_issued_pdf_fkey FOREIGN KEY (pdf) REFERENCES archived_file(sha256);

ALTER TABLE ONLY cfdi_issued
    ADD CONSTRAINT cfdi_issued_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY cfdi_issued
    ADD CONSTRAINT cfdi_issued_portfolio_folio_close_fkey FOREIGN KEY (portfolio, folio, close) REFERENCES issued_document(portfolio, fuf, close);

ALTER TABLE ONLY cfdi_issued
    ADD CONSTRAINT cfdi_issued_receipt_fkey FOREIGN KEY (receipt) REFERENCES archived_file(sha256);

ALTER TABLE ONLY cfdi_issued
    ADD CONSTRAINT cfdi_issued_sealed_fkey FOREIGN KEY (sealed) REFERENCES archived_file(sha256);

ALTER TABLE ONLY cfdi_issued
    ADD CONSTRAINT cfdi_issued_xml_fkey FOREIGN KEY (xml) REFERENCES archived_file(sha256);

ALTER TABLE ONLY cfdi_payment
    ADD CONSTRAINT cfdi_payment_complement_fkey FOREIGN KEY (complement) REFERENCES cfdi_received(number);

ALTER TABLE ONLY cfdi_receipt
    ADD CONSTRAINT cfdi_receipt_upload_fkey FOREIGN KEY (upload) REFERENCES cfdi_received(number);

ALTER TABLE ONLY cfdi_received
    ADD CONSTRAINT cfdi_received_pdf_fkey FOREIGN KEY (pdf) REFERENCES archived_file(sha256);

ALTER TABLE ONLY cfdi_received
    ADD CONSTRAINT cfdi_received_xml_fkey FOREIGN KEY (xml) REFERENCES archived_file(sha256);

ALTER TABLE ONLY checkpoint
    ADD CONSTRAINT checkpoint_public_key_fkey FOREIGN KEY (public_key) REFERENCES signing_key(public_key);

ALTER TABLE ONLY closed_period
    ADD CONSTRAINT closed_period_calendar_fkey FOREIGN KEY (calendar) REFERENCES bank_calendar(digest);

ALTER TABLE ONLY closed_period
    ADD CONSTRAINT closed_period_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY collateral_call
    ADD CONSTRAINT collateral_call_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY contract_change
    ADD CONSTRAINT contract_change_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY contract_change
    ADD CONSTRAINT contract_change_request_fkey FOREIGN KEY (request) REFERENCES request(number);

ALTER TABLE ONLY contract_result
    ADD CONSTRAINT contract_result_portfolio_period_close_fkey FOREIGN KEY (portfolio, period, close) REFERENCES calculation(portfolio, period, close);

ALTER TABLE ONLY credit_report
    ADD CONSTRAINT credit_report_rules_fkey FOREIGN KEY (rules) REFERENCES rule_table(digest);

ALTER TABLE ONLY creditors_notice
    ADD CONSTRAINT creditors_notice_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY default_event
    ADD CONSTRAINT default_event_portfolio_default_number_fkey FOREIGN KEY (portfolio, default_number) REFERENCES party_default(portfolio, number);

ALTER TABLE ONLY default_loss
    ADD CONSTRAINT default_loss_portfolio_default_number_fkey FOREIGN KEY (portfolio, default_number) REFERENCES party_default(portfolio, number);

ALTER TABLE ONLY defaulted_item
    ADD CONSTRAINT defaulted_item_portfolio_default_number_fkey FOREIGN KEY (portfolio, default_number) REFERENCES party_default(portfolio, number);

ALTER TABLE ONLY defaulted_item
    ADD CONSTRAINT defaulted_item_portfolio_folio_fkey FOREIGN KEY (portfolio, folio) REFERENCES open_item(portfolio, folio);

ALTER TABLE ONLY dispute
    ADD CONSTRAINT dispute_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY dispute_step
    ADD CONSTRAINT dispute_step_input_version_fkey FOREIGN KEY (input_version) REFERENCES input_file(id);

ALTER TABLE ONLY dispute_step
    ADD CONSTRAINT dispute_step_portfolio_dispute_fkey FOREIGN KEY (portfolio, dispute) REFERENCES dispute(portfolio, number);

ALTER TABLE ONLY diverted_item
    ADD CONSTRAINT diverted_item_owed_in_fkey FOREIGN KEY (owed_in) REFERENCES ledger(portfolio);

ALTER TABLE ONLY diverted_item
    ADD CONSTRAINT diverted_item_portfolio_folio_fkey FOREIGN KEY (portfolio, folio) REFERENCES open_item(portfolio, folio);

ALTER TABLE ONLY diverted_item
    ADD CONSTRAINT diverted_item_request_fkey FOREIGN KEY (request) REFERENCES request(number);

ALTER TABLE ONLY draw_part
    ADD CONSTRAINT draw_part_portfolio_draw_fkey FOREIGN KEY (portfolio, draw) REFERENCES draw(portfolio, number);

ALTER TABLE ONLY draw_part
    ADD CONSTRAINT draw_part_portfolio_instrument_fkey FOREIGN KEY (portfolio, instrument) REFERENCES instrument(portfolio, number);

ALTER TABLE ONLY draw
    ADD CONSTRAINT draw_portfolio_default_number_fkey FOREIGN KEY (portfolio, default_number) REFERENCES party_default(portfolio, number);

ALTER TABLE ONLY draw
    ADD CONSTRAINT draw_request_fkey FOREIGN KEY (request) REFERENCES request(number);

ALTER TABLE ONLY further_account
    ADD CONSTRAINT further_account_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY further_account
    ADD CONSTRAINT further_account_request_fkey FOREIGN KEY (request) REFERENCES request(number);

ALTER TABLE ONLY history_balance
    ADD CONSTRAINT history_balance_portfolio_folio_fkey FOREIGN KEY (portfolio, folio) REFERENCES open_item(portfolio, folio);

ALTER TABLE ONLY input_change
    ADD CONSTRAINT input_change_version_fkey FOREIGN KEY (version) REFERENCES input_file(id);

ALTER TABLE ONLY instrument_movement
    ADD CONSTRAINT instrument_movement_portfolio_instrument_fkey FOREIGN KEY (portfolio, instrument) REFERENCES instrument(portfolio, number);

ALTER TABLE ONLY instrument
    ADD CONSTRAINT instrument_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY interest_billed
    ADD CONSTRAINT interest_billed_portfolio_folio_entry_key_fkey FOREIGN KEY (portfolio, folio, entry_key) REFERENCES application(portfolio, folio, entry_key);

ALTER TABLE ONLY issued_document
    ADD CONSTRAINT issued_document_portfolio_fuec_close_fkey FOREIGN KEY (portfolio, fuec, close) REFERENCES issued_statement(portfolio, fuec, close);

ALTER TABLE ONLY issued_line
    ADD CONSTRAINT issued_line_portfolio_fuf_close_fkey FOREIGN KEY (portfolio, fuf, close) REFERENCES issued_document(portfolio, fuf, close);

ALTER TABLE ONLY issued_statement
    ADD CONSTRAINT issued_statement_portfolio_close_fkey FOREIGN KEY (portfolio, close) REFERENCES closed_period(portfolio, close);

ALTER TABLE ONLY issued_statement
    ADD CONSTRAINT issued_statement_xml_fkey FOREIGN KEY (xml) REFERENCES archived_file(sha256);

ALTER TABLE ONLY letter_answer
    ADD CONSTRAINT letter_answer_letter_fkey FOREIGN KEY (letter) REFERENCES balance_letter(number);

ALTER TABLE ONLY login
    ADD CONSTRAINT login_name_fkey FOREIGN KEY (name) REFERENCES app_user(name);

ALTER TABLE ONLY mail
    ADD CONSTRAINT mail_notice_fkey FOREIGN KEY (notice) REFERENCES notice(number);

ALTER TABLE ONLY manual_charge
    ADD CONSTRAINT manual_charge_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY manual_charge
    ADD CONSTRAINT manual_charge_request_fkey FOREIGN KEY (request) REFERENCES request(number);

ALTER TABLE ONLY market_batch
    ADD CONSTRAINT market_batch_account_fkey FOREIGN KEY (account) REFERENCES market_account(account);

ALTER TABLE ONLY market_sale
    ADD CONSTRAINT market_sale_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY mending
    ADD CONSTRAINT mending_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY mending
    ADD CONSTRAINT mending_request_fkey FOREIGN KEY (request) REFERENCES request(number);

ALTER TABLE ONLY month_lock
    ADD CONSTRAINT month_lock_request_fkey FOREIGN KEY (request) REFERENCES request(number);

ALTER TABLE ONLY notice_opening
    ADD CONSTRAINT notice_opening_notice_fkey FOREIGN KEY (notice) REFERENCES notice(number);

ALTER TABLE ONLY novation_consent
    ADD CONSTRAINT novation_consent_portfolio_novation_fkey FOREIGN KEY (portfolio, novation) REFERENCES novation(portfolio, number);

ALTER TABLE ONLY novation
    ADD CONSTRAINT novation_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY novation
    ADD CONSTRAINT novation_request_fkey FOREIGN KEY (request) REFERENCES request(number);

ALTER TABLE ONLY open_item
    ADD CONSTRAINT open_item_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY opening_balance
    ADD CONSTRAINT opening_balance_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY operator_payee
    ADD CONSTRAINT operator_payee_request_fkey FOREIGN KEY (request) REFERENCES request(number);

ALTER TABLE ONLY order_debit
    ADD CONSTRAINT order_debit_portfolio_order_id_fkey FOREIGN KEY (portfolio, order_id) REFERENCES payment_order(portfolio, id);

ALTER TABLE ONLY party_default
    ADD CONSTRAINT party_default_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY payment_hold
    ADD CONSTRAINT payment_hold_portfolio_folio_fkey FOREIGN KEY (portfolio, folio) REFERENCES open_item(portfolio, folio);

ALTER TABLE ONLY payment_order
    ADD CONSTRAINT payment_order_portfolio_folio_fkey FOREIGN KEY (portfolio, folio) REFERENCES open_item(portfolio, folio);

ALTER TABLE ONLY payment_order
    ADD CONSTRAINT payment_order_portfolio_run_fkey FOREIGN KEY (portfolio, run) REFERENCES payment_run(portfolio, number);

ALTER TABLE ONLY payment_proof
    ADD CONSTRAINT payment_proof_file_fkey FOREIGN KEY (file) REFERENCES archived_file(sha256);

ALTER TABLE ONLY payment_proof
    ADD CONSTRAINT payment_proof_portfolio_order_id_fkey FOREIGN KEY (portfolio, order_id) REFERENCES payment_order(portfolio, id);

ALTER TABLE ONLY payment_run
    ADD CONSTRAINT payment_run_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY payment_stop
    ADD CONSTRAINT payment_stop_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY penalty_item
    ADD CONSTRAINT penalty_item_portfolio_folio_fkey FOREIGN KEY (portfolio, folio) REFERENCES open_item(portfolio, folio);

ALTER TABLE ONLY regulator_report
    ADD CONSTRAINT regulator_report_file_fkey FOREIGN KEY (file) REFERENCES archived_file(sha256);

ALTER TABLE ONLY request_code
    ADD CONSTRAINT request_code_request_fkey FOREIGN KEY (request) REFERENCES request(number);

ALTER TABLE ONLY request_document
    ADD CONSTRAINT request_document_file_fkey FOREIGN KEY (file) REFERENCES archived_file(sha256);

ALTER TABLE ONLY request_document
    ADD CONSTRAINT request_document_request_fkey FOREIGN KEY (request) REFERENCES request(number);

ALTER TABLE ONLY request_step
    ADD CONSTRAINT request_step_request_fkey FOREIGN KEY (request) REFERENCES request(number);

ALTER TABLE ONLY run_approval
    ADD CONSTRAINT run_approval_portfolio_run_fkey FOREIGN KEY (portfolio, run) REFERENCES payment_run(portfolio, number);

ALTER TABLE ONLY study_fee
    ADD CONSTRAINT study_fee_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY study_fee
    ADD CONSTRAINT study_fee_request_fkey FOREIGN KEY (request) REFERENCES request(number);

ALTER TABLE ONLY suspension
    ADD CONSTRAINT suspension_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY takeover
    ADD CONSTRAINT takeover_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY termination
    ADD CONSTRAINT termination_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);

ALTER TABLE ONLY termination
    ADD CONSTRAINT termination_request_fkey FOREIGN KEY (request) REFERENCES request(number);

ALTER TABLE ONLY undue_payment
    ADD CONSTRAINT undue_payment_portfolio_debt_fkey FOREIGN KEY (portfolio, debt) REFERENCES open_item(portfolio, folio);

ALTER TABLE ONLY undue_payment
    ADD CONSTRAINT undue_payment_portfolio_item_fkey FOREIGN KEY (portfolio, item) REFERENCES open_item(portfolio, folio);

ALTER TABLE ONLY valuation
    ADD CONSTRAINT valuation_portfolio_fkey FOREIGN KEY (portfolio) REFERENCES ledger(portfolio);
