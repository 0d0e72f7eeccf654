"""Money in: which documents a transfer pays (Billing Manual 5.1.3)."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cached_property

from camara.billing import accounts
from camara.billing.history import counts_as_paid
from camara.billing.open_items import OpenItem, applied_by, applied_to, spread
from camara.core.messages import joined, say
from camara.core.money import total
from camara.db.database import Tx
from camara.folios import find_folios
from camara.folios.reading import AnyFuec, AnyFuf, may_be_chance
from camara.integrations.bank import Movement
from camara.payments.account_tests import awaited_tests, note_received
from camara.payments.bank_lines import SENDER, BankLine, line_of_refund, save_matches
from camara.payments.changes import Changes
from camara.payments.diversions import debtor_behind, diverted_to
from camara.payments.earmarks import earmark, names_a_study, names_the_fund, speaks_of_collateral
from camara.payments.verdicts import Match, Verdict, waits
from camara.registry.parties import parties

_MOST_FOLIOS_IN_A_NOTE = 4


class Receipts:
    def __init__(self, changes: Changes, lines: Sequence[BankLine]) -> None:
        self._changes = changes
        self._folios = {line.number: find_folios(line.movement.text) for line in lines}
        changes.look_up({str(folio) for found in self._folios.values() for folio in found})
        self._owners: dict[str | None, set[str]] = defaultdict(set)
        self._keys: set[str] = set()
        self._tests = awaited_tests(changes.tx, changes.portfolio)
        self._diverted = diverted_to(changes.tx, changes.portfolio) if lines else []
        # An account that a party has left, or has yet to take up, is still its own.
        for party in (
            party
            for day in (date.min, changes.context.today, date.max)
            for party in parties(changes.tx, day).values()
        ):
            self._keys.add(party.key)
            for mark in filter(None, (party.clabe, party.backup_clabe, party.rfc)):
                self._owners[mark].add(party.key)

    def match(self, line: BankLine) -> Verdict | None:
        """By a folio in its text, or else by who sent it."""
        movement, changes = line.movement, self._changes
        if movement.amount < 0:
            return None
        if movement.parts:
            return waits("several transfers in one line")
        debtor = debtor_behind(movement, self._diverted)
        if debtor and self.payers(movement) in ([], [debtor]):
            return self._receive(line, debtor)
        folios = self._folios[line.number]
        if unknown := self._unknown(folios):
            return waits("it names {}, which does not exist yet", unknown)
        named = [item for folio in folios for item in changes.named(str(folio))]
        # A folio on which its party never owed anything says nothing of who is paying.
        if named := [item for item in named if item.side == "receivable"]:
            return self._by_folio(line, named)
        return self._set_aside(movement) or self._by_sender(line, folios)

    def _set_aside(self, movement: Movement) -> Verdict | None:
        """What a concept says is no payment of a debt is left to the safety net, or a person."""
        if earmark(movement.text):
            return waits("its concept names no collateral or draw that it can be for")
        if names_a_study(movement.text):
            return waits("it may be a study fee, which is confirmed on its request")
        if names_the_fund(movement.text) and self._changes.safety_net.fund:
            return waits("a party sent it for the fund, and may have meant to pay a debt")
        return None

    def _by_sender(self, line: BankLine, folios: Sequence[AnyFuf | AnyFuec]) -> Verdict:
        movement, changes = line.movement, self._changes
        if (
            movement.counterparty_clabe in self._tests
            and movement.amount < changes.context.rules.accounts.test_below_pesos
        ):
            folio = self._tests.pop(movement.counterparty_clabe)
            note_received(changes.tx, changes.portfolio, folio, movement.date)
            return to_operator(
                changes, line, Verdict(Match.TEST, say("Test transfer, {}", folio), folio)
            )
        cited = {folio.portfolio for folio in folios if not may_be_chance(folio)}
        if others := sorted(cited - {changes.portfolio}):
            return waits("its folio is of another portfolio, {}", others[0])
        is_ours = movement.counterparty_rfc == (changes.context.house.rfc or None)
        if is_ours and not self._owners.get(movement.counterparty_clabe):
            return to_operator(
                changes, line, Verdict(Match.OPERATOR, say("Deposit by the operator"))
            )
        payers = self.payers(movement)
        if len(payers) == 1 and self._may_be_collateral(payers[0], movement):
            return waits("it may be collateral of {}: lodge it, or identify it", payers[0])
        if len(payers) == 1:
            return self._receive(line, payers[0])
        return waits(
            say("the payer may be {}", " or ".join(payers))
            if payers
            else say("no known folio or payer")
        )

    def payers(self, movement: Movement) -> list[str]:
        """The account tells apart parties that share an RFC."""
        rfc = re.sub(r"[\s-]", "", movement.counterparty_rfc.upper())
        return sorted(self._owners.get(movement.counterparty_clabe) or self._owners.get(rfc) or ())

    def _may_be_collateral(self, party: str, movement: Movement) -> bool:
        """A party that is called for collateral must not be sent back what it answers with."""
        if speaks_of_collateral(movement.text):
            return True
        if not (called := self._called.get(party)):
            return False
        owed = total(_debts(self._changes.of_party(party)).values())
        return movement.amount > owed or (movement.amount in called and movement.amount != owed)

    @cached_property
    def _called(self) -> Mapping[str, Sequence[Decimal]]:
        return self._changes.safety_net.called_for()

    def _unknown(self, folios: Sequence[AnyFuf | AnyFuec]) -> AnyFuf | AnyFuec | None:
        """Return a folio of this portfolio that nothing has been issued under, if there is one.

        A statement's folio and the next letter of the text also read as a document's. So a place
        is known if either of its readings is.
        """
        own = [each for each in folios if each.portfolio == self._changes.portfolio]
        known = [str(each) for each in own if self._changes.named(str(each))]
        for folio in own:
            is_a_folio = not may_be_chance(folio) or folio.key in self._keys
            text = str(folio)
            if is_a_folio and not any(text.startswith(n) or n.startswith(text) for n in known):
                return folio
        return None

    def _receive(self, line: BankLine, party: str, named: Sequence[OpenItem] = ()) -> Verdict:
        if line.after_restore and not _debts(named):
            owed = total(_debts(self._changes.of_party(party)).values())
            if line.movement.amount > owed:
                return waits(
                    "it is more than {} owes, in books that were restored from a backup", party
                )
        return receive(self._changes, line, party, named)

    def _by_folio(self, line: BankLine, named: Sequence[OpenItem]) -> Verdict:
        payers = sorted({item.party for item in named})
        senders, changes = self.payers(line.movement), self._changes
        folios = [item.folio for item in named]
        if not _debts(named) and counts_as_paid(changes.tx, changes.portfolio, folios):
            return waits("it names {}, which the takeover counted as paid", folios[0])
        if len(payers) == 1:
            if (
                senders
                and payers[0] not in senders
                and line.movement.amount > total(_debts(named).values())
            ):
                return waits(
                    "{} sent more than {} owes on the folio that it names", senders[0], payers[0]
                )
            return self._receive(line, payers[0], named)
        if line.movement.amount != total(_debts(named).values()):
            return waits("it names folios of {}, but is not their sum", " and ".join(payers))
        return _collect(changes, line, _debts(named), None)


def receive(
    changes: Changes, line: BankLine, party: str, first: Sequence[OpenItem] = ()
) -> Verdict:
    """Pay the named documents, then the party's oldest. Only then is anything an excess."""
    # History that nobody has released must not swallow the payment of this month's invoice.
    own = sorted(changes.of_party(party), key=lambda item: item.awaits == "release")
    debts = _debts([*first, *own])
    return _collect(changes, line, spread(line.movement.amount, debts.items()), party)


def refund(changes: Changes, line: BankLine, party: str) -> Verdict:
    return _collect(changes, line, {}, party)


def note_kept(tx: Tx, portfolio: str, excess: OpenItem) -> None:
    """Have a line say that its excess went to its party's default, and no longer goes back."""
    line = line_of_refund(tx, portfolio, excess.folio)
    paid = [each.folio for each in applied_by(tx, portfolio, line.match_key)]
    kept = total(n.amount for n in applied_to(tx, portfolio, excess.folio) if n.kind == "recovery")
    notes = [say("pays {}", _listed(paid))] if paid else []
    notes.append(say("{:,} restores what the default of {} took", kept, excess.party))
    if left := excess.total - kept:
        notes.append(say("{:,} to be refunded to {!t}", left, excess.party))
    save_matches(tx, portfolio, [replace(line, note=say("Receipt: {}", joined("; ", notes)))])


def to_operator(
    changes: Changes, line: BankLine, verdict: Verdict, account: str = accounts.OPERATOR_FUNDS
) -> Verdict:
    changes.post(line.match(verdict.note, [(account, abs(line.movement.amount))]))
    return verdict


def _debts(items: Sequence[OpenItem]) -> dict[str, Decimal]:
    return {item.folio: item.open for item in items if item.side == "receivable" and item.open}


def _collect(
    changes: Changes, line: BankLine, paid: dict[str, Decimal], party: str | None
) -> Verdict:
    parts = [(changes.item(folio).account, amount) for folio, amount in paid.items()]
    notes = [say("pays {}", _listed(list(paid)))] if paid else []
    if party and (excess := line.movement.amount - total(paid.values())):
        item = OpenItem(
            line.refund_folio, None, party, "refund", line.movement.date, excess, excess
        )
        changes.owe(item, line)
        parts.append((item.account, excess))
        to = say("its sender") if party == SENDER else party
        notes.append(say("{:,} to be refunded to {!t}", excess, to))
    entry = line.match(say("Receipt: {}", joined("; ", notes)), parts)
    changes.post(entry)
    for folio, amount in paid.items():
        changes.apply(entry, "receipt", folio, amount)
    return Verdict(Match.RECEIPT, entry.description)


def _listed(folios: list[str]) -> str:
    more = len(folios) - _MOST_FOLIOS_IN_A_NOTE
    return ", ".join(folios[:_MOST_FOLIOS_IN_A_NOTE]) + (
        say(" and {} more", more) if more > 0 else ""
    )
