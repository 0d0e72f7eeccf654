"""What the database refuses by itself, whoever sends the SQL."""

import pytest
from sqlalchemy.exc import IntegrityError


def header(
    portfolio="A", seq="last_seq + 1", legs=2, previous="last_hash", when="clock_timestamp()"
):
    return (
        f"INSERT INTO journal_entry SELECT portfolio, {seq}, current_date, {when}, 'sql', 'key', "
        f"'cause', '', {legs}, {previous}, 'hash' FROM ledger WHERE portfolio = '{portfolio}'"
    )


def postings(*rows):
    return f"INSERT INTO posting VALUES {', '.join(map(repr, rows))}"


DEBIT, CREDIT = ("A", 4, 1, "Assets:Bank", "MXN", 5), ("A", 4, 2, "Equity:Owner", "MXN", -5)

REFUSED = {
    "an unbalanced entry": ("unbalanced", header(), postings(DEBIT, (*CREDIT[:5], -4))),
    "pesos against energy": ("unbalanced", header(), postings(DEBIT, (*CREDIT[:4], "MWH", -5))),
    "an entry with no postings": ("has no postings", header()),
    "postings with no entry": ("not the postings", postings(DEBIT, CREDIT)),
    "postings before the first entry": (
        "not the postings",
        header(),
        postings(DEBIT, CREDIT, ("A", 0, *DEBIT[2:]), ("A", 0, *CREDIT[2:])),
    ),
    "too few postings": ("not the postings", header(legs=3), postings(DEBIT, CREDIT)),
    "a balanced pair added to an old entry": (
        "not the postings",
        postings(("A", 1, 3, "Assets:Bank", "MXN", 5), ("A", 1, 4, "Equity:Owner", "MXN", -5)),
    ),
    "a leg in each of two portfolios": (
        "unbalanced",
        header(),
        header("B"),
        postings(DEBIT, ("B", 2, 2, "Equity:Owner", "MXN", -5)),
    ),
    "another portfolio's account": (
        "not an account of A",
        header(),
        postings(("A", 4, 1, "Assets:OnlyInB", "MXN", 5), CREDIT),
    ),
    "a fraction of a centavo": (
        "decimals",
        header(),
        postings((*DEBIT[:5], "0.001"), (*CREDIT[:5], "-0.001")),
    ),
    "an amount that is no number": (
        "check constraint",
        header(),
        postings((*DEBIT[:5], "NaN"), CREDIT),
    ),
    "a gap in the numbers": ("does not follow", header(seq="last_seq + 2")),
    "an entry off the chain": ("does not follow", header(previous="'other'")),
    "a backdated record": ("does not follow", header(when="last_recorded_at")),
    "a record from the future": ("does not follow", header(when="now() + '1 hour'")),
    "a break inside a batch": (
        "entry 5 of A does not follow",
        f"{header()} UNION ALL {header(seq='last_seq + 2')[26:].replace('key', 'other')}",
    ),
    "an edited amount": ("append-only", "UPDATE posting SET amount = amount * 2"),
    "an edited date": ("append-only", "UPDATE journal_entry SET effective_on = current_date"),
    "a deleted posting": ("append-only", "DELETE FROM posting WHERE seq = 3"),
    "a deleted entry": ("append-only", "DELETE FROM journal_entry WHERE seq = 3"),
    "truncating postings": ("append-only", "TRUNCATE posting"),
    "truncating entries": ("append-only", "TRUNCATE journal_entry"),
    "moving the head": ("append-only", "UPDATE ledger SET last_seq = 2"),
    "renaming an account": ("append-only", "UPDATE account SET name = name || 'X'"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_direct_sql_is_refused(journal, case):
    reason, *statements = REFUSED[case]
    with pytest.raises(IntegrityError, match=reason), journal.transaction() as tx:
        tx.connection.exec_driver_sql("; ".join(statements))


def test_the_same_sql_passes_when_the_entry_is_sound(journal):
    with journal.transaction() as tx:
        tx.connection.exec_driver_sql(f"{header()}; {postings(DEBIT, CREDIT)}")
        assert tx.value("SELECT last_seq FROM ledger WHERE portfolio = 'A'") == 4
