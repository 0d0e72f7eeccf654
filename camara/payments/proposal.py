"""What a run should pay, and why each other open document is left out."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from camara.access.requests import held_by_requests
from camara.billing.holds import owed_to_idle_plants
from camara.billing.interest import in_arrears
from camara.billing.open_items import SET_OFF_IN_HISTORY, OpenItem, items_named, open_items
from camara.context import Context
from camara.core.messages import say
from camara.core.money import ZERO, exact, round_to_sum, total
from camara.db.database import Tx
from camara.invoicing.standing import without_valid_cfdi
from camara.payments.account_tests import clabe_under_test, is_test, verified_accounts
from camara.payments.bank_lines import NO_PARTIES, SENDER, is_withdrawal, line_of_refund
from camara.payments.diversions import diversions
from camara.payments.funds import Funds, funds
from camara.payments.holding import HeldBack, held_back
from camara.payments.operator_payments import payee_of
from camara.payments.orders import Payment, by_folio
from camara.payments.refused_accounts import Refusal, refused_accounts
from camara.registry.contracts import sellers_of
from camara.registry.parties import Party, parties

_NOT_COLLECTED = say("not enough has been collected")


@dataclass(frozen=True, slots=True)
class LeftOut:
    folio: str
    party: str
    amount: Decimal
    reason: str


@dataclass(frozen=True, slots=True)
class Proposal:
    payments: Sequence[Payment]
    left_out: Sequence[LeftOut]
    # What each item that may be paid is due, however little cash there is.
    payable: Mapping[str, Payment]
    refunds: frozenset[str]
    # What each document that is due lacks, as not enough has been collected.
    uncovered: Mapping[str, Decimal]
    funds: Funds

    def from_collected_cash(self, payments: Sequence[Payment]) -> Decimal:
        """A refund gives back the payer's own money, which was never anyone else's to share."""
        return total(each.amount for each in payments if each.folio not in self.refunds)


@dataclass(frozen=True, slots=True)
class _Situation:
    pay_on: date
    verified: Mapping[tuple[str, str], date]
    arrears: Mapping[str, str]
    of_idle_plants: Set[str]
    without_cfdi: Mapping[str, str]
    funds: Funds
    refused: Mapping[str, Refusal]
    # The items that a pending request would take something off, each with that request.
    disputed: Mapping[str, int]
    held_back: Mapping[str, HeldBack]
    # What each item would be paid, and to whom.
    payments: Mapping[str, Payment]
    diverted: Collection[str]


def propose(
    tx: Tx, context: Context, portfolio: str, pay_on: date, *, taken_back: Sequence[Payment] = ()
) -> Proposal:
    """Propose a run, as things would stand if some queued orders were `taken_back` first."""
    today = context.today
    items, cash = _before(tx, portfolio, today, taken_back)
    owed, payees = [item for item in items if item.side != "receivable"], parties(tx, pay_on)
    payments_due = {item.folio: payment_of(tx, portfolio, item, payees) for item in owed}
    diverted = diversions(tx, portfolio, today)
    for folio in diverted.keys() & payments_due.keys():
        to = diverted[folio]
        payments_due[folio] = replace(payments_due[folio], name=to.name, rfc=to.rfc, clabe=to.clabe)
    situation = _Situation(
        pay_on,
        verified_accounts(tx, today),
        in_arrears(tx, context, portfolio),
        owed_to_idle_plants(sellers_of(tx, portfolio), owed, today),
        without_valid_cfdi(tx, portfolio, [item.folio for item in owed]),
        cash,
        refused_accounts(tx, today),
        held_by_requests(tx, portfolio),
        {each.folio: each for each in held_back(tx, portfolio)},
        payments_due,
        diverted,
    )
    left_out: list[LeftOut] = []
    payable: dict[str, Payment] = {}
    for item in owed:
        if item.held:
            left_out.append(
                LeftOut(item.folio, item.party, item.held, say("held for {!t}", item.held_for))
            )
        if not item.free:
            continue
        if reason := next(filter(None, (rule(item, situation) for rule in _RULES)), None):
            left_out.append(LeftOut(item.folio, item.party, item.free, reason))
        else:
            payable[item.folio] = situation.payments[item.folio]
    refunds = frozenset(item.folio for item in items if item.side == "refund")

    # A payee who only lacks a paper keeps its share, or a shortfall would fall on it alone.
    claims = {
        item.folio: item.free
        for item in items
        if item.side == "payable"
        and item.free
        and not any(rule(item, situation) for rule in _OWED_NOW)
    }
    shares = share_shortfall(cash.for_payees, claims, _paid_so_far(tx, portfolio, claims))

    uncovered = {
        folio: claims[folio] - share for folio, share in shares.items() if share < claims[folio]
    }
    is_fund_needed = total(uncovered.values()) > max(cash.reserve, ZERO)
    for folio in [each for each in payable if is_fund_needed and is_withdrawal(each)]:
        why = say("nothing leaves the fund while payees go short")
        left_out.append(LeftOut(folio, payable[folio].party, payable.pop(folio).amount, why))
    payments = list(_within(shares, payable, left_out))
    return Proposal(payments, left_out, payable, refunds, uncovered, cash)


def _before(
    tx: Tx, portfolio: str, today: date, queued: Sequence[Payment]
) -> tuple[list[OpenItem], Funds]:
    """Return the open items and the cash, with what the queued orders took given back."""
    items, cash = open_items(tx, portfolio), funds(tx, portfolio, today)
    if not queued:
        return items, cash
    taken = by_folio(queued)
    reopened = [
        replace(item, open=item.open + taken[item.folio])
        for item in items_named(tx, portfolio, taken)
    ]
    refunds = total(taken[item.folio] for item in reopened if item.side == "refund")
    cash = replace(
        cash, in_transit=cash.in_transit - total(taken.values()), refunds=cash.refunds + refunds
    )
    return [*(item for item in items if item.folio not in taken), *reopened], cash


def _is_due(item: OpenItem, situation: _Situation) -> str | None:
    """Nothing is paid early."""
    return say("not due until {}", item.due_on) if item.due_on > situation.pay_on else None


def _not_in_arrears(item: OpenItem, situation: _Situation) -> str | None:
    """A party in arrears is paid nothing (Billing Manual 5.3.1)."""
    why = situation.arrears.get(item.party)
    return (
        say("{!t} is in arrears: {!t}", item.party, why)
        if why and not is_test(item.folio)
        else None
    )


def _has_its_cfdi(item: OpenItem, situation: _Situation) -> str | None:
    """A document is paid once its CFDI has been accepted or, if it is the house's, stamped."""
    state = situation.without_cfdi.get(item.folio)
    return state and say("its CFDI is {!t}", state)


def _is_no_mere_history(item: OpenItem, situation: _Situation) -> str | None:
    """A backdated document that nobody has invoiced here takes no share of today's cash."""
    return _has_its_cfdi(item, situation) if item.awaits == "release" else None


def _plant_operates(item: OpenItem, situation: _Situation) -> str | None:
    """A hold is set at issue. This catches a plant found since then not to be operating."""
    return say("its plant does not operate") if item.folio in situation.of_idle_plants else None


def _account_is_verified(item: OpenItem, situation: _Situation) -> str | None:
    """A party is paid only at a verified account (Guide 10.6)."""
    if item.party in NO_PARTIES or is_test(item.folio) or item.folio in situation.diverted:
        return None
    if (item.party, situation.payments[item.folio].clabe) not in situation.verified:
        return say("the account of {} is not verified", item.party)
    return None


def _account_is_not_refused(item: OpenItem, situation: _Situation) -> str | None:
    """An account that the bank has refused gets only a test transfer, which can clear it."""
    refusal = situation.refused.get(situation.payments[item.folio].clabe)
    if refusal is None or is_test(item.folio):
        return None
    return say("the bank refused the account {}, with cause {}", refusal.clabe, refusal.cause)


def _is_not_being_undone(item: OpenItem, situation: _Situation) -> str | None:
    """What someone has asked to take back does not leave while the second person decides."""
    number = situation.disputed.get(item.folio)
    return say("request {} would take it back", number) if number else None


def _is_not_held_back(item: OpenItem, situation: _Situation) -> str | None:
    """What a person holds back keeps its share of the cash until it is released."""
    hold = situation.held_back.get(item.folio)
    return say("{} holds it back: {}", hold.held_by, hold.reason) if hold else None


def _refund_has_its_cash(item: OpenItem, situation: _Situation) -> str | None:
    """While the account is short, no owner can take its cash out ahead of the others."""
    return _NOT_COLLECTED if item.side == "refund" and situation.funds.shortfall else None


def _operator_can_pay_a_test(item: OpenItem, situation: _Situation) -> str | None:
    """A test transfer is the operator's money, and must not be anyone else's meanwhile."""
    short = -situation.funds.operator
    return (
        say("the operator must deposit {:,}", short) if is_test(item.folio) and short > 0 else None
    )


_Rule = Callable[[OpenItem, _Situation], str | None]
_OWED_NOW: list[_Rule] = [_is_due, _not_in_arrears, _plant_operates, _is_no_mere_history]
_RULES: list[_Rule] = [
    *_OWED_NOW,
    _is_not_held_back,
    _is_not_being_undone,
    _has_its_cfdi,
    _account_is_verified,
    _account_is_not_refused,
    _operator_can_pay_a_test,
    _refund_has_its_cash,
]


def share_shortfall(
    cash: Decimal, claims: Mapping[str, Decimal], paid: Mapping[str, Decimal]
) -> Mapping[str, Decimal]:
    """Bring every document as near as the cash allows to one same proportion of what it was due.

    Counting what earlier runs paid keeps a second run from giving a second share.
    """
    if total(claims.values()) <= cash:
        return claims
    before = {folio: exact(paid.get(folio, ZERO)) for folio in claims}
    due = {folio: before[folio] + exact(claim) for folio, claim in claims.items()}
    while True:
        level = (exact(cash) + sum(before[folio] for folio in due)) / sum(due.values())
        shares = {folio: level * amount - before[folio] for folio, amount in due.items()}
        if all(share >= 0 for share in shares.values()):
            return dict.fromkeys(claims, ZERO) | round_to_sum(shares, cash)
        due = {folio: amount for folio, amount in due.items() if shares[folio] >= 0}


def _paid_so_far(tx: Tx, portfolio: str, folios: Collection[str]) -> dict[str, Decimal]:
    rows = tx.rows(
        "SELECT folio, sum(amount) AS paid FROM application WHERE portfolio = :portfolio "
        "AND folio = ANY(:folios) AND kind <> ALL(:no_cash) GROUP BY folio",
        no_cash=["set-off", SET_OFF_IN_HISTORY, "write-off"],
        portfolio=portfolio,
        folios=list(folios),
    )
    return {row.folio: row.paid for row in rows}


def payment_of(tx: Tx, portfolio: str, item: OpenItem, payees: Mapping[str, Party]) -> Payment:
    if item.party == SENDER:
        line = line_of_refund(tx, portfolio, item.folio).movement
        name, rfc, clabe = line.counterparty_name, line.counterparty_rfc, line.counterparty_clabe
    elif payee := payee_of(tx, item):
        name, rfc, clabe = payee.name, payee.rfc, payee.clabe
    else:
        party = payees[item.party]
        name, rfc, clabe = party.name, party.rfc, party.clabe
        if is_test(item.folio):
            clabe = clabe_under_test(tx, portfolio, item.folio)
    return Payment(item.folio, item.party, name, rfc, clabe, item.free, concept=item.folio)


def _within(
    shares: Mapping[str, Decimal], payable: Mapping[str, Payment], left_out: list[LeftOut]
) -> Iterator[Payment]:
    """A refund has no share, and is paid whole."""
    for folio, payment in payable.items():
        share = shares.get(folio, payment.amount)
        if share < payment.amount:
            left_out.append(LeftOut(folio, payment.party, payment.amount - share, _NOT_COLLECTED))
        if share:
            yield replace(payment, amount=share)
