"""Saying what a waiting bank line is: the choices, the effect beforehand, and the second person."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import astuple, dataclass
from decimal import Decimal
from functools import partial

from camara.access import requests
from camara.access.requests import Request
from camara.app.follow_up import follow_up
from camara.billing.open_items import OpenItem, open_items
from camara.context import Context
from camara.core.messages import joined, say
from camara.core.money import ZERO, total
from camara.db.database import Tx
from camara.db.wording import recall
from camara.ledger.journal import lock_ledger
from camara.mending.undoing import assign_line
from camara.payments import suspense
from camara.payments.bank_charges import on_a_persons_word
from camara.payments.bank_lines import SENDER, BankLine, read_line
from camara.payments.booking import described
from camara.payments.funds import funds
from camara.payments.operator_payees import Purpose
from camara.payments.operator_payments import as_paid_at_the_bank
from camara.payments.verdicts import Match
from camara.registry.parties import parties
from camara.registry.versions import hold_inputs
from camara.risk.defaults.incoming_money import by_the_rules

LARGE_DEBIT = "large debit"
# What a line can be. The first kind names a folio, a party, an order, a run or another line.
NAMING: dict[str, Callable[[str], suspense.Decision]] = {
    "folio": suspense.as_paying,
    "party": suspense.as_of_party,
    "order": suspense.as_order,
    "run": lambda number: suspense.as_run(int(number)),
    "undoes": suspense.as_undoing,
}
PLAIN: dict[str, suspense.Decision] = {
    "operator": suspense.as_the_operators,
    "return": suspense.back_to_sender,
    "duplicate": suspense.as_a_duplicate,
    "automatic": by_the_rules,
    "bank-fee": partial(on_a_persons_word, Match.FEE),
    "bank-iva": partial(on_a_persons_word, Match.BANK_IVA),
    "interest": partial(on_a_persons_word, Match.INTEREST),
    "withheld-isr": partial(on_a_persons_word, Match.WITHHELD_ISR),
    "operator-fee": partial(as_paid_at_the_bank, Purpose.FEE),
    "operator-iva": partial(as_paid_at_the_bank, Purpose.IVA),
}


@dataclass(frozen=True, slots=True)
class Meaning:
    kind: str
    target: str | None = None

    @property
    def decision(self) -> suspense.Decision:
        return PLAIN[self.kind] if self.target is None else NAMING[self.kind](self.target)


@dataclass(frozen=True, slots=True)
class Candidate:
    party: str
    name: str
    owes: Decimal
    overdue: Decimal


def candidates(tx: Tx, context: Context, portfolio: str, line: BankLine) -> list[Candidate]:
    """List the parties, first those whose debt is nearest to the line's amount."""
    debts: dict[str, list[OpenItem]] = defaultdict(list)
    for item in open_items(tx, portfolio):
        debts[item.party] += [item] if item.side == "receivable" else []
    found = [
        Candidate(
            key,
            party.name,
            total(each.open for each in debts[key]),
            total(each.open for each in debts[key] if each.is_overdue(context.today)),
        )
        for key, party in parties(tx, context.today).items()
    ]
    return sorted(found, key=lambda n: (not n.owes, abs(n.owes - line.movement.amount), n.name))


def effects_of(tx: Tx, context: Context, portfolio: str, name: str, meaning: Meaning) -> list[str]:
    """Say what identifying a line so would do. It really is done, and then undone."""
    hold_inputs(tx)
    lock_ledger(tx, portfolio)
    before, cash = open_items(tx, portfolio), funds(tx, portfolio, context.today)
    with tx.attempt(keep=False):
        line = assign_line(tx, context, portfolio, name, meaning.decision)
        follow_up(tx, context, portfolio)
        found: list[str] = [recall(tx, line.note) or line.note]  # Its wording is undone too.
        after, cash_after = open_items(tx, portfolio), funds(tx, portfolio, context.today)
    names = {key: party.name for key, party in parties(tx, context.today).items()}
    names[SENDER] = line.movement.counterparty_name
    was, now = ({item.folio: item.open for item in items} for items in (before, after))
    for folio, item in {item.folio: item for item in (*before, *after)}.items():
        if (old := was.get(folio, ZERO)) != (new := now.get(folio, ZERO)):
            found.append(_change(item, names.get(item.party, item.party), old, new))
    if cash.operator != cash_after.operator:
        text = say("The operator's cash goes from {:,} to {:,}", cash.operator, cash_after.operator)
        found.append(text)
    return found


def identify(
    tx: Tx, context: Context, portfolio: str, name: str, meaning: Meaning
) -> BankLine | Request:
    """Post a line as what it is or, where that takes a second person, ask for it."""
    line = read_line(tx, portfolio, name)
    if not takes_a_second_person(context, line, meaning):
        return assign_line(tx, context, portfolio, name, meaning.decision)
    effects = joined("; ", effects_of(tx, context, portfolio, name, meaning))
    summary = say("Identify {} in {}: {!t}", described(line), portfolio, effects)
    content = {"portfolio": portfolio, "line": str(line), "meaning": astuple(meaning)}
    asked = requests.ask(tx, context, LARGE_DEBIT, summary, content)
    requests.check_is_alone(tx, asked, {"portfolio": portfolio, "line": str(line)}, str(line))
    return asked


def is_identified(tx: Tx, request: Request) -> bool:
    """Tell whether the line of a request has been matched in some other way."""
    return read_line(tx, request.content["portfolio"], request.content["line"]).matched


def apply_identification(tx: Tx, context: Context, request: Request) -> None:
    asked = request.content
    hold_inputs(tx)
    assign_line(tx, context, asked["portfolio"], asked["line"], Meaning(*asked["meaning"]).decision)


def takes_a_second_person(context: Context, line: BankLine, meaning: Meaning) -> bool:
    """A credit that cancels a debit clears that debit too."""
    limit, amount = context.controls.large_debit, line.movement.amount
    return limit is not None and abs(amount) > limit and (amount < 0 or meaning.kind == "undoes")


def _change(item: OpenItem, name: str, old: Decimal, new: Decimal) -> str:
    if item.side == "receivable":
        return say("What {} owes on {} goes from {:,} to {:,}", name, item.folio, old, new)
    if item.side == "refund" and new > old:
        return say("The next run sends {:,} to {}", new - old, name)
    return say("What {} is owed on {} goes from {:,} to {:,}", name, item.folio, old, new)
