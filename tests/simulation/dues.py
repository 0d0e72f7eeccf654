"""What everyone is due, and whether the bank's own books show that.

It goes by the statements' lines and by its own record of deposits, never by the product's open
items, orders or ledger.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import Decimal


class WrongPaymentError(AssertionError):
    pass


@dataclass(frozen=True)
class Bill:
    """One party's statement. Amounts include IVA, and are positive if the party is paid."""

    party: str
    net: Decimal
    due: date
    # The documents on the net's side, with their totals.
    documents: dict[str, Decimal]


def bills_of(lines):
    """From the lines of one close."""
    totals, due = defaultdict(Counter), {}
    for line in lines:
        totals[line.party][line.fuf] += line.amount + line.iva
        due[line.fuf] = line.due
    for party, documents in totals.items():
        if net := sum(documents.values()):
            side = {fuf: total for fuf, total in documents.items() if (total > 0) == (net > 0)}
            yield Bill(party, net, min(due[fuf] for fuf in side), side)


class Dues:
    def __init__(self, holders):
        self._key_of = {each.clabe: each.key for each in holders}
        self._bills = []
        # Deposits less debts, and the most that this has ever been, which is what is refunded.
        self._surplus, self._refundable = Counter(), Counter()
        self._undue, self._repaid = Counter(), Counter()

    def misled(self, party, amount):
        """The house was told of money that is not this party's, and may send it that much."""
        self._undue[party] += amount

    def repaid(self, party, amount):
        """The party pays back what the house says that it was sent unduly."""
        self._repaid[party] += amount

    def billed(self, bill):
        if bill.net > 0:
            self._bills.append(bill)
        else:
            self._surplus[bill.party] += bill.net

    def deposited(self, party, amount):
        self._surplus[party] += amount
        self._refundable[party] = max(self._refundable[party], self._surplus[party])

    def check(self, payments):
        """Nobody has had more than it was due, or had it early, or had one order twice."""
        kept = [each for each in payments if not each.returned]
        for what, (paid, due) in self._paid_and_due(kept).items():
            if paid > due:
                raise WrongPaymentError(f"{what}: paid {paid:,}, but only {due:,} is due")
        for order, times in Counter(f"{p.concept} of {p.file_name}" for p in payments).items():
            if times > 1:
                raise WrongPaymentError(f"the order for {order} was paid {times} times")
        for bill in self._bills:
            if any(each.concept in bill.documents and each.day < bill.due for each in payments):
                raise WrongPaymentError(f"{bill.party} was paid before {bill.due}")

    def unsettled(self, payments):
        kept = [each for each in payments if not each.returned]
        return [
            f"{what}: paid {paid:,} of {due:,}"
            for what, (paid, due) in self._paid_and_due(kept, at_the_end=True).items()
            if paid != due
        ]

    def _paid_and_due(self, payments, *, at_the_end=False):
        """A payment that names none of its payee's documents can only be a refund."""
        paid = Counter()
        for each in payments:
            paid[self._key_of.get(each.payee_clabe, each.payee_clabe), each.concept] += each.amount
        found = {}
        for bill in self._bills:
            on = {fuf: paid.pop((bill.party, fuf), 0) for fuf in bill.documents}
            found[f"{bill.party}'s statement due on {bill.due}"] = sum(on.values()), bill.net
            if not at_the_end:
                found |= {fuf: (on[fuf], total) for fuf, total in bill.documents.items()}
        for party in sorted({*self._refundable, *self._repaid, *(party for party, _ in paid)}):
            refunded = sum(amount for (payee, _), amount in paid.items() if payee == party)
            # What a slip sends is allowed on the way, and must be back in the end.
            most = self._refundable[party] + (0 if at_the_end else self._undue[party])
            found[f"refunds to {party}"] = refunded - self._repaid[party], most
        return found
