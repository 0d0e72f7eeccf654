"""What the approver of a run should look at before the rest."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import StrEnum
from statistics import median_low

from camara.billing.open_items import items_named
from camara.context import Context
from camara.core.messages import say
from camara.core.money import ZERO, total
from camara.db.database import Tx
from camara.invoicing.listed_firms import suspects
from camara.payments.account_tests import is_test
from camara.payments.orders import Order, Payment, Run, by_folio, last_orders_to
from camara.payments.proposal import Proposal, propose


class Concern(StrEnum):
    """The gravest comes first."""

    LISTED_FIRM = "69-B list"
    NEW_ACCOUNT = "new account"
    EARLIER_RETURN = "earlier return"
    REFUND = "refund"
    UNUSUAL_AMOUNT = "unusual amount"
    PAID_IN_PART = "paid in part"
    MORE_TO_PAY = "more to pay"


@dataclass(frozen=True, slots=True)
class Remark:
    concern: Concern
    party: str
    name: str
    amount: Decimal
    remark: str


@dataclass(frozen=True, slots=True)
class _Payee:
    """What a run pays into one account, and that party's orders in the runs before."""

    context: Context
    payments: Sequence[Payment]
    earlier: Sequence[Order]
    refunds: Collection[str]

    def remark(self, concern: Concern, payments: Sequence[Payment], text: str) -> Remark:
        first = payments[0]
        return Remark(concern, first.party, first.name, total(n.amount for n in payments), text)


def remarks_on(tx: Tx, context: Context, run: Run) -> list[Remark]:
    """Compare a run that is not yet sent with those before it."""
    if run.status not in ("planned", "approved"):
        return []
    by_account: dict[tuple[str, str], list[Payment]] = defaultdict(list)
    for payment in (order.payment for order in run.orders if not is_test(order.payment.folio)):
        by_account[payment.party, payment.clabe].append(payment)
    parties = sorted({party for party, _ in by_account})
    past: dict[str, list[Order]] = defaultdict(list)
    for order in last_orders_to(tx, run, parties, context.rules.review.earlier_runs):
        if not is_test(order.payment.folio):
            past[order.payment.party].append(order)
    items = items_named(tx, run.portfolio, [order.payment.folio for order in run.orders])
    refunds = {item.folio for item in items if item.side == "refund"}
    payees = [
        _Payee(context, payments, past.get(party, ()), refunds)
        for (party, _), payments in by_account.items()
    ]
    remarks = [remark for find in _FINDERS for payee in payees for remark in find(payee)]
    return [*_listed_firms(tx, payees), *remarks, *_left_unpaid(tx, context, run)]


def more_to_pay(proposal: Proposal, run: Run) -> list[Payment]:
    """Return what a run planned now would pay beyond this one."""
    planned = by_folio(order.payment for order in run.orders)
    more = (replace(n, amount=n.amount - planned.get(n.folio, ZERO)) for n in proposal.payments)
    return [each for each in more if each.amount > 0]


def _listed_firms(tx: Tx, payees: Sequence[_Payee]) -> Iterator[Remark]:
    listed = suspects(tx, {each.payments[0].rfc for each in payees})
    for payee in payees:
        if listing := listed.get(payee.payments[0].rfc):
            yield payee.remark(Concern.LISTED_FIRM, payee.payments, listing.in_words)


def _left_unpaid(tx: Tx, context: Context, run: Run) -> list[Remark]:
    proposal = propose(tx, context, run.portfolio, max(run.pay_on, context.today))
    remarks = []
    for folio, lacking in proposal.uncovered.items():
        if due := proposal.payable.get(folio):
            text = say("This much of {} stays unpaid, as not enough has been collected.", folio)
            remarks.append(Remark(Concern.PAID_IN_PART, due.party, due.name, lacking, text))
    for each in more_to_pay(proposal, run):
        text = say("This much more of {} can now be paid, by a new plan.", each.folio)
        remarks.append(Remark(Concern.MORE_TO_PAY, each.party, each.name, each.amount, text))
    return remarks


def _new_account(payee: _Payee) -> Iterator[Remark]:
    clabe = payee.payments[0].clabe
    paid_to = [each.payment.clabe for each in payee.earlier if each.status == "settled"]
    if not paid_to:
        text = say("This is the first payment to the account {}.", clabe)
    elif paid_to[-1] != clabe:
        text = say("It goes to {}, and the last payment went to {}.", clabe, paid_to[-1])
    else:
        return
    yield payee.remark(Concern.NEW_ACCOUNT, payee.payments, text)


def _earlier_return(payee: _Payee) -> Iterator[Remark]:
    """A return matters while its item is being paid again, or no later run has paid the party."""
    folios = {each.folio for each in payee.payments}
    for order in (each for each in payee.earlier if each.status in ("rejected", "returned")):
        if order.payment.folio in folios or order.run == payee.earlier[-1].run:
            text = say("Order {} was {!t}: {!t}", order.id, order.status, order.note)
            yield payee.remark(Concern.EARLIER_RETURN, payee.payments, text)


def _refund(payee: _Payee) -> Iterator[Remark]:
    if back := [each for each in payee.payments if each.folio in payee.refunds]:
        folios = ", ".join(dict.fromkeys(each.folio for each in back))
        yield payee.remark(Concern.REFUND, back, say("It pays no invoice: {}.", folios))


def _unusual_amount(payee: _Payee) -> Iterator[Remark]:
    by_run: dict[int, Decimal] = defaultdict(Decimal)
    for order in payee.earlier:
        by_run[order.run] += order.payment.amount
    billed = [each for each in payee.payments if each.folio not in payee.refunds]
    if not (by_run and billed):
        return
    usual, amount = median_low(by_run.values()), total(each.amount for each in billed)
    if abs(amount - usual) > usual * payee.context.rules.review.unusual_payment:
        text = say("A run usually pays this party about {:,}.", usual)
        yield payee.remark(Concern.UNUSUAL_AMOUNT, billed, text)


_FINDERS = (_new_account, _earlier_return, _refund, _unusual_amount)
