"""Letters that ask each party to confirm its balance on a day, and their answers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal

from camara import archive
from camara.access.actions import record
from camara.audit.reports.ageing import AgedItem, aged_items
from camara.audit.reports.names import owner
from camara.audit.reports.values import Scope
from camara.billing import accounts
from camara.context import Context
from camara.core.errors import InputError, NotFoundError, RefusedError
from camara.core.messages import say
from camara.core.money import ZERO, rounded, total
from camara.core.text import one_line
from camara.db.database import Tx
from camara.ledger.balances import balances
from camara.ledger.journal import lock_ledger
from camara.ledger.kinds import Kind
from camara.notices import raise_notice
from camara.registry.parties import Party, parties

_MOST_COMMENT_CHARACTERS = 1000
_LETTERS = """
SELECT number AS letter, portfolio, party, balance_on, owes, is_owed, collateral, issued_on, file,
       CASE agrees WHEN true THEN 'agrees' WHEN false THEN 'objects' ELSE 'awaited' END AS answer,
       comment, answered_by, answered_on, coalesce(answers, 0) AS answers,
       number < max(number) OVER (PARTITION BY portfolio, party, balance_on) AS is_replaced
FROM balance_letter l LEFT JOIN LATERAL (
    SELECT agrees, comment, answered_by, answered_on, count(*) OVER () AS answers
    FROM letter_answer WHERE letter = l.number ORDER BY number DESC LIMIT 1
) last ON true WHERE party = coalesce(:party, party) ORDER BY number
"""
# By party, what had been sent to the bank by a day, and was not yet debited.
_IN_TRANSIT = f"""
SELECT party, sum(amount) FROM (
    SELECT party, entry_key AS key, amount FROM application JOIN open_item USING (portfolio, folio)
    WHERE portfolio = :p AND kind IN ('payment', 'rejection')
    UNION ALL
    SELECT party, prefix || entry_key, sign * amount
    FROM order_debit d JOIN payment_order o ON (o.portfolio, o.id) = (d.portfolio, order_id),
         (VALUES ('', -1), ('{Kind.REVERSAL}:', 1)) AS signs (prefix, sign)
    WHERE d.portfolio = :p
) moved JOIN journal_entry ON (portfolio, idempotency_key) = (:p, key)
WHERE effective_on <= :on GROUP BY party
"""


@dataclass(frozen=True, slots=True)
class Letter:
    letter: int
    portfolio: str
    party: str
    balance_on: date
    owes: Decimal
    is_owed: Decimal
    collateral: Decimal
    issued_on: date
    file: str
    answer: Literal["awaited", "agrees", "objects"]
    comment: str | None
    answered_by: str | None
    answered_on: date | None
    answers: int
    # Whether a later letter tells the same day, as the books have changed.
    is_replaced: bool


@dataclass(frozen=True, slots=True)
class PartyBalance:
    portfolio: str
    party: Party
    on: date
    items: Sequence[AgedItem]
    in_transit: Decimal
    # In cash, with its interest.
    collateral: Decimal

    @property
    def figures(self) -> tuple[Decimal, Decimal, Decimal]:
        """What the party owes, what it is owed, and its collateral."""
        owes = total(each.open for each in self.items if each.side == "receivable")
        is_owed = total(each.open for each in self.items) - owes + self.in_transit
        return rounded(owes), rounded(is_owed), rounded(self.collateral)


def letters(tx: Tx, party: str | None = None) -> list[Letter]:
    return tx.all(Letter, _LETTERS, party=party)


def read_letter(tx: Tx, number: int, party: str | None) -> Letter:
    """Given a party, another's is not found."""
    for each in (each for each in letters(tx, party) if each.letter == number):
        return each
    raise NotFoundError("There is no letter {}.", number)


def issue_letters(tx: Tx, context: Context, portfolio: str, on: date) -> list[Letter]:
    """Write to each party of a portfolio, unless its last letter for that day still holds."""
    from camara.accounting.letter_pdf import letter_pdf  # Slow to load.

    if on >= context.today:
        raise InputError("{} has not ended.", on)
    tx.lock("letters")
    lock_ledger(tx, portfolio)
    earlier = letters(tx)
    told = {
        n.party: (n.owes, n.is_owed, n.collateral)
        for n in earlier
        if (n.portfolio, n.balance_on) == (portfolio, on)
    }
    changed = (n for n in _balances(tx, portfolio, on) if told.get(n.party.key) != n.figures)
    answer_by = context.calendar.add(context.today, context.rules.accounting.answer_business_days)
    for number, each in enumerate(changed, len(earlier) + 1):
        row = dict(zip(("owes", "is_owed", "collateral"), each.figures, strict=True))
        file = archive.keep(tx, letter_pdf(context, number, each, answer_by))
        named = {"number": number, "portfolio": portfolio, "party": each.party.key, "file": file}
        tx.insert("balance_letter", balance_on=on, issued_on=context.today, **named, **row)
        subject = say("Please confirm your balance in {} on {}", portfolio, on)
        body = say("Letter {} is in the portal. Agree or object there by {}.", number, answer_by)
        raise_notice(tx, context.today, f"letter:{number}", subject, body, party=each.party.key)
        record(tx, context.actor, "issue letter", portfolio, number=number, party=each.party.key)
    return [
        n
        for n in letters(tx)
        if (n.portfolio, n.balance_on) == (portfolio, on) and not n.is_replaced
    ]


def answer_letter(
    tx: Tx, context: Context, number: int, *, agrees: bool, comment: str = ""
) -> None:
    """A party may change its answer. The last one holds, and all are kept."""
    tx.lock("letters")
    letter, comment = read_letter(tx, number, context.party), one_line(comment)
    if letter.is_replaced:
        raise RefusedError("A later letter has replaced letter {}. Answer that one.", number)
    if not (agrees or comment) or len(comment) > _MOST_COMMENT_CHARACTERS:
        raise InputError(
            "Say what your own books show, in up to {:,} characters.", _MOST_COMMENT_CHARACTERS
        )
    if (letter.answer, letter.comment) != ("agrees" if agrees else "objects", comment):
        signed = {"answered_by": context.actor, "answered_on": context.today}
        tx.insert("letter_answer", letter=number, agrees=agrees, comment=comment, **signed)
        record(
            tx,
            context.actor,
            "answer letter",
            letter.portfolio,
            number=number,
            yes=agrees,
            reason=comment,
        )


def _balances(tx: Tx, portfolio: str, on: date) -> Iterator[PartyBalance]:
    """Yield the balance of each party that has had an account by then, also if it is zero."""
    ledger, items = balances(tx, portfolio, on=on), aged_items(tx, Scope(portfolio, on))
    in_transit = dict(map(tuple, tx.rows(_IN_TRANSIT, p=portfolio, on=on)))
    known = {owner(account) for account, _ in ledger.amounts}
    for key, party in sorted(parties(tx, on).items()):
        if key in known:
            cash = -total(ledger.of(accounts.of(each, key)) for each in accounts.COLLATERAL)
            own = [each for each in items if each.party == key]
            yield PartyBalance(portfolio, party, on, own, in_transit.get(key, ZERO), cash)
