"""Every invariant, checked again on what is stored. Each check's docstring is its rule."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from itertools import islice
from typing import Literal

from camara.audit.archive_checks import archive_faults
from camara.audit.checkpoints import Witness, contradictions, last_signed_on, stored_witness
from camara.billing import accounts
from camara.billing.open_items import open_items
from camara.core.messages import say
from camara.core.money import ZERO, plain
from camara.db.database import Tx
from camara.ledger import chain
from camara.ledger.balances import Balances, balances
from camara.ledger.day_balances import wrong_sums
from camara.ledger.entries import PESOS
from camara.ledger.kinds import Kind
from camara.payments.reconciliation import reconcile

_MOST_FAULTS_PER_CHECK = 5
# Asked as known at a time, a balance is summed from the postings themselves.
_EVER = datetime(9999, 1, 1, tzinfo=UTC)


@dataclass(frozen=True, slots=True)
class Books:
    tx: Tx
    portfolio: str
    ledger: Balances

    def faults(self, word: Callable[..., str], sql: str) -> list[str]:
        """Word each of the first rows of a query as a fault."""
        rows = self.tx.rows(f"{sql} LIMIT {_MOST_FAULTS_PER_CHECK}", portfolio=self.portfolio)
        return [word(*row) for row in rows]


@dataclass(frozen=True, slots=True)
class Finding:
    portfolio: str | None
    check: str
    faults: tuple[str, ...]
    # False where there was nothing to check against.
    was_checked: bool = True

    @property
    def result(self) -> Literal["failed", "passed", "not checked"]:
        return "failed" if self.faults else "passed" if self.was_checked else "not checked"


def verify(tx: Tx, kept_elsewhere: Witness | None = None) -> list[Finding]:
    findings = []
    for portfolio in chain.journals(tx):
        books = Books(tx, portfolio, balances(tx, portfolio, known_at=_EVER))
        for name, check in CHECKS.items():
            findings.append(Finding(portfolio, name, _first(check(books))))
    of_the_whole = {
        "archive": archive_faults(tx, _MOST_FAULTS_PER_CHECK),
        "guards": tuple(say("the trigger {} is off", name) for name in chain.missing_guards(tx)),
    }
    findings += (Finding(None, name, faults) for name, faults in of_the_whole.items())
    faults = _first(_own_checkpoints(tx))
    findings.append(Finding(None, "checkpoints", faults, _cover_all(tx, last_signed_on(tx))))
    if kept_elsewhere:
        faults, seen = (
            _first(contradictions(tx, kept_elsewhere)),
            {n.portfolio for n in kept_elsewhere.checkpoints},
        )
        findings.append(Finding(None, "outside checkpoints", faults, _cover_all(tx, seen)))
    return findings


def _cover_all(tx: Tx, signed: Collection[str]) -> bool:
    """Tell whether every journal that has entries is among those with a checkpoint."""
    used = tx.column("SELECT portfolio FROM ledger WHERE last_seq > 0")
    return bool(signed) and all(each in signed for each in used)


def _first(faults: Iterator[str]) -> tuple[str, ...]:
    return tuple(islice(faults, _MOST_FAULTS_PER_CHECK))


def _own_checkpoints(tx: Tx) -> Iterator[str]:
    """The journal is still what each checkpoint on record saw."""
    try:
        yield from contradictions(tx, stored_witness(tx))
    except ValueError:
        yield say("a checkpoint or a signing key on record is malformed")


def _journal(books: Books) -> Iterator[str]:
    """Entries balance, run without gaps, match their hashes, and are chained."""
    if found := chain.first_break(books.tx, books.portfolio):
        yield str(found)


def _balances(books: Books) -> Iterator[str]:
    """The balances that are summed ahead are those of the postings."""
    yield from wrong_sums(books.tx, books.portfolio, _MOST_FAULTS_PER_CHECK)


def _neutrality(books: Books) -> Iterator[str]:
    """The house keeps no peso of any charge, and no product."""
    for (account, commodity), amount in books.ledger.amounts.items():
        if amount and account.startswith((accounts.CLEARING, accounts.PRODUCTS)):
            yield say("{} is left with {} {}", account, plain(amount), commodity)


def _documents(books: Books) -> Iterator[str]:
    """A document is the sum of its lines, and is posted and opened for that amount."""
    yield from books.faults(
        lambda fuf: say("{} does not agree with its lines, its entry or its open item", fuf),
        f"""
        SELECT fuf FROM document d
        LEFT JOIN (
            SELECT fuf, sum(amount) AS amount, sum(iva) AS iva FROM statement_line
            WHERE portfolio = :portfolio GROUP BY 1
        ) l USING (fuf)
        LEFT JOIN open_item i ON (i.portfolio, i.folio) = (d.portfolio, fuf)
        LEFT JOIN journal_entry e
            ON e.portfolio = d.portfolio
            AND idempotency_key = {Kind.DOCUMENT.key_sql("fuf", "close")}
        LEFT JOIN posting p ON (p.portfolio, p.seq, p.leg) = (e.portfolio, e.seq, 1)
        WHERE d.portfolio = :portfolio AND (l.amount, l.iva, i.total, -p.amount)
            IS DISTINCT FROM (d.amount, d.iva, abs(d.amount + d.iva), d.amount + d.iva)
        ORDER BY fuf
        """,
    )


def _open_items(books: Books) -> Iterator[str]:
    """What is open is what was billed less what was applied, and equals its control account."""
    yield from books.faults(
        lambda *row: say("{} is open by {}, not by its total less what was applied", *row),
        """
        SELECT folio, open
        FROM open_item LEFT JOIN application USING (portfolio, folio) WHERE portfolio = :portfolio
        GROUP BY folio, open, total HAVING open <> total - coalesce(sum(amount), 0) ORDER BY folio
        """,
    )
    expected: dict[str, Decimal] = defaultdict(lambda: ZERO)
    for item in open_items(books.tx, books.portfolio):
        expected[item.account] += item.free if item.side == "receivable" else -item.free
        expected[accounts.of(accounts.HELD, item.party)] -= item.held
    controls = (accounts.RECEIVABLE, accounts.PAYABLE, accounts.REFUND, accounts.HELD)
    posted = {name: n for each in controls for name, n in books.ledger.under(each).items()}
    yield from _differences(posted, expected, say("its open documents"))


def _orders(books: Books) -> Iterator[str]:
    """The money in transit is that of the orders which the bank has not yet debited."""
    sent = books.tx.value(
        "SELECT coalesce(sum(amount), 0) FROM payment_order "
        "WHERE portfolio = :portfolio AND status IN ('sent', 'accepted')",
        portfolio=books.portfolio,
    )
    posted = books.ledger.under(accounts.IN_TRANSIT)
    yield from _differences(posted, {accounts.IN_TRANSIT: -sent}, say("its orders"))


def _cash(books: Books) -> Iterator[str]:
    """The ledger's cash is the bank's, and what waits in suspense is the unmatched lines."""
    for item in reconcile(books.tx, books.portfolio).problems:
        yield say("{} ({:,} {})", item.what, item.amount, PESOS)
    waiting = books.tx.rows(
        "SELECT amount > 0, -sum(amount) FROM bank_line "
        "WHERE portfolio = :portfolio AND NOT matched GROUP BY 1",
        portfolio=books.portfolio,
    )
    expected = {accounts.SUSPENSE if credit else accounts.UNEXPLAINED: n for credit, n in waiting}
    posted = books.ledger.under(accounts.SUSPENSE) | books.ledger.under(accounts.UNEXPLAINED)
    yield from _differences(posted, expected, say("its bank lines"))


def _collateral(books: Books) -> Iterator[str]:
    """Each instrument is the sum of its movements, and with the advances equals its account."""
    yield from books.faults(
        lambda folio: say("{} does not hold the sum of its movements", folio),
        """
        SELECT 'GARANTIA-' || number FROM instrument i
        WHERE portfolio = :portfolio AND balance <> (
            SELECT coalesce(sum(amount), 0) FROM instrument_movement m
            WHERE (m.portfolio, m.instrument) = (i.portfolio, i.number)
        ) ORDER BY number
        """,
    )
    controls = {
        "paper": accounts.PLEDGED,
        "guarantee": accounts.GUARANTEE,
        "reserve": accounts.CONTRIBUTION,
        "advance": accounts.ADVANCED,
    }
    rows = books.tx.rows(
        "SELECT CASE kind WHEN 'deposit' THEN purpose ELSE 'paper' END AS "
        "control, party, currency, "
        "sum(balance) AS amount FROM instrument WHERE portfolio = :portfolio GROUP BY 1, 2, 3 "
        "UNION ALL SELECT 'advance', lender, 'MXN', sum(owed) FROM draw_part "
        "WHERE portfolio = :portfolio AND lender IS NOT NULL GROUP BY 2",
        portfolio=books.portfolio,
    )
    for unit in (PESOS, "USD"):
        expected = {
            accounts.of(controls[r.control], r.party): -r.amount for r in rows if r.currency == unit
        }
        posted = {
            k: n for each in controls.values() for k, n in books.ledger.under(each, unit).items()
        }
        yield from _differences(posted, expected, say("its collateral and draws"))


def _differences(
    posted: Mapping[str, Decimal], expected: Mapping[str, Decimal], source: str
) -> Iterator[str]:
    for account in sorted({*posted, *expected}):
        has, should = posted.get(account, ZERO), expected.get(account, ZERO)
        if has != should:
            yield say("{} stands at {:,}, but {!t} come to {:,}", account, has, source, should)


CHECKS: dict[str, Callable[[Books], Iterator[str]]] = {
    "journal": _journal,
    "balances": _balances,
    "neutrality": _neutrality,
    "documents": _documents,
    "open items": _open_items,
    "orders": _orders,
    "cash": _cash,
    "collateral": _collateral,
}
