"""Verifying a party's account by a small transfer in each direction (Guide 10.6)."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.access.actions import record
from camara.billing import accounts
from camara.billing.open_items import Application, OpenItem, apply, items_named, open_other_item
from camara.context import Context
from camara.core.messages import say
from camara.db.database import Tx
from camara.ledger.journal import find_entries, lock_ledger, post
from camara.ledger.kinds import Kind
from camara.notices import raise_notice
from camara.registry.contracts import trust_accounts
from camara.registry.parties import parties

_PREFIX = "PRUEBA-"
_SMALLEST_CENTAVOS = 100


@dataclass(frozen=True, slots=True)
class AccountTest:
    portfolio: str
    folio: str
    party: str
    clabe: str
    received_on: date | None
    total: Decimal
    paid_on: date | None
    # That of its latest order, if a run has taken it up.
    order_status: str | None

    @property
    def is_finished(self) -> bool:
        return bool(self.received_on and self.paid_on)

    @property
    def progress(self) -> str:
        if self.is_finished:
            return say("The account is verified.")
        ours = say("The house's transfer waits for a run.")
        if self.paid_on:
            ours = say("The house's transfer is paid.")
        elif self.order_status:
            ours = say("The house's transfer is {!t}.", self.order_status)
        if self.received_on:
            return say("{!t} The party's transfer has come.", ours)
        return say("{!t} The party must still send a few pesos from this account.", ours)


# The tests that were not called off.
_STANDING = """(
    SELECT * FROM account_test s WHERE NOT EXISTS (
        SELECT FROM application a
        WHERE (a.portfolio, a.folio, kind) = (s.portfolio, s.folio, 'reversal')
    )
)"""
_TESTS = f"""
SELECT portfolio, folio, t.party, clabe, received_on, i.total, (
    SELECT max(paid_on) FROM payment_made m WHERE (m.portfolio, m.folio) = (t.portfolio, t.folio)
) AS paid_on, (
    SELECT status FROM payment_order o WHERE (o.portfolio, o.folio) = (t.portfolio, t.folio)
    AND status <> 'void' ORDER BY id DESC LIMIT 1
) AS order_status FROM {_STANDING} t JOIN open_item i USING (portfolio, folio)
"""


def is_test(folio: str) -> bool:
    return folio.startswith(_PREFIX)


def start_test(tx: Tx, context: Context, portfolio: str, party: str, clabe: str) -> AccountTest:
    """The next run sends the operator's few pesos. A test under way is not started again."""
    lock_ledger(tx, portfolio)
    unfinished = (
        f"SELECT * FROM ({_TESTS}) t "
        "WHERE (portfolio, party, clabe) = (:portfolio, :party, :clabe) "
        "AND (received_on IS NULL OR paid_on IS NULL)"
    )
    key = {"portfolio": portfolio, "party": party, "clabe": clabe}
    if not tx.rows(unfinished, **key):
        number = 1 + tx.value("SELECT count(*) FROM account_test WHERE portfolio = :p", p=portfolio)
        room = context.rules.accounts.test_below_pesos * 100 - _SMALLEST_CENTAVOS
        amount = Decimal(_SMALLEST_CENTAVOS + secrets.randbelow(room)).scaleb(-2)
        item = OpenItem(f"{_PREFIX}{number}", None, party, "refund", context.today, amount, amount)
        open_other_item(tx, context, portfolio, item, accounts.OPERATOR_FUNDS, say("Test transfer"))
        tx.insert("account_test", folio=item.folio, **key)
        subject = say("We are testing your account {}", clabe)
        body = say(
            "You will get a few pesos there. From that same account, send less than ${:,} to the "
            "CLABE {}.",
            context.rules.accounts.test_below_pesos,
            trust_accounts(tx, context.today)[portfolio],
        )
        raise_notice(tx, context.today, f"{portfolio}:{item.folio}", subject, body, party=party)
        record(tx, context.actor, "test account", portfolio, party=party, clabe=clabe)
    return tx.all(AccountTest, unfinished, **key)[0]


def call_off_tests(tx: Tx, context: Context, party: str, clabe: str) -> None:
    """Send nothing more to an account that is not to be a party's after all."""
    for test in (each for each in tests_of(tx, party) if each.clabe == clabe):
        lock_ledger(tx, test.portfolio)
        for item in (n for n in items_named(tx, test.portfolio, [test.folio]) if n.open):
            [entry] = find_entries(tx, test.portfolio, [Kind.ITEM.key(item.folio)]).values()
            undoing = entry.reversed(context.today, say("The test is called off"))
            post(tx, test.portfolio, context.actor, [undoing])
            apply(tx, test.portfolio, [Application(item.folio, "reversal", item.open, undoing)])


def tests_of(tx: Tx, party: str) -> list[AccountTest]:
    return tx.all(
        AccountTest, f"{_TESTS} WHERE t.party = :party ORDER BY due_on, folio", party=party
    )


def test_under_way(tx: Tx, party: str, clabe: str) -> AccountTest | None:
    return next((n for n in tests_of(tx, party) if n.clabe == clabe and not n.is_finished), None)


def clabe_under_test(tx: Tx, portfolio: str, folio: str) -> str:
    sql = "SELECT clabe FROM account_test WHERE (portfolio, folio) = (:p, :folio)"
    return str(tx.value(sql, p=portfolio, folio=folio))


def awaited_tests(tx: Tx, portfolio: str) -> dict[str, str]:
    """Each test whose transfer in has not come, by the CLABE that it must come from."""
    sql = f"SELECT clabe, folio FROM {_STANDING} t WHERE portfolio = :p AND received_on IS NULL"
    return {row.clabe: row.folio for row in tx.rows(sql, p=portfolio)}


def note_received(tx: Tx, portfolio: str, folio: str, on: date | None) -> None:
    sql = "UPDATE account_test SET received_on = :on WHERE (portfolio, folio) = (:p, :folio)"
    tx.run(sql, on=on, p=portfolio, folio=folio)


def verified_accounts(tx: Tx, today: date) -> Mapping[tuple[str, str], date]:
    """The day on which each party's CLABE was last verified: by its tests, or as first loaded."""
    changed_to = {tuple(row) for row in tx.rows(_NEW_ACCOUNTS)}
    found = {
        (party.key, clabe): party.accounts_verified_on
        for party in parties(tx).values()
        for clabe in (party.clabe, party.backup_clabe)
        if clabe and party.accounts_verified_on and party.accounts_verified_on <= today
        if (party.key, clabe) not in changed_to
    }
    for test in tx.all(AccountTest, _TESTS):
        if test.received_on and test.paid_on:
            key = test.party, test.clabe
            found[key] = max(test.received_on, test.paid_on, found.get(key, date.min))
    return found


# An import's date cannot vouch for an account that came by a change.
_NEW_ACCOUNTS = """
SELECT party, clabe FROM standing_account_change c JOIN request r ON r.number = c.request
WHERE r.content ->> 'promotion' = 'false'
"""
