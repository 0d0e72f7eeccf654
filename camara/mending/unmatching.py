"""Undoing the match of a bank line, with all that followed from it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date

from camara.billing.open_items import Applied, applied_by, applied_to, items_named, items_opened_by
from camara.context import Context
from camara.core.errors import RefusedError
from camara.core.messages import say
from camara.db.database import Tx
from camara.ledger.entries import Entry
from camara.ledger.journal import find_entries, last_seq, seq_of, standing_entry
from camara.ledger.kinds import Kind
from camara.mending.reapplying import misapplied
from camara.mending.reversal import Reversal
from camara.payments import account_tests, outbox, refused_accounts
from camara.payments.bank_lines import (
    BankLine,
    bank_lines,
    read_line,
    reopen_line,
    withdrawals_from,
)
from camara.payments.booking import described
from camara.payments.changes import Changes, paid_after_all
from camara.payments.line_changes import book_again, take_out
from camara.payments.orders import Order, orders_debited_by, read_order, save_orders
from camara.payments.receipts import receive
from camara.payments.suspense import Decision, as_paying, carry_out
from camara.payments.verdicts import Match, Verdict
from camara.risk.collateral.deposit_interest import shares_since
from camara.risk.collateral.instruments import instrument
from camara.risk.defaults import defaults, incoming_money, monitoring, rewinding


class Unmatching(Reversal):
    def __init__(self, tx: Tx, context: Context, portfolio: str, why: str) -> None:
        super().__init__(tx, context, portfolio, why)
        # The lines that were asked for, and others that had to give way and are to be matched anew.
        self._leaving: set[int] = set()
        self._to_decide: list[tuple[BankLine, Decision]] = []

    def unmatch(self, lines: Sequence[BankLine], *, by_hand: bool = False) -> None:
        """Have some lines wait again, and leave the books as if they always had."""
        self._leaving = {line.number for line in lines}
        matched = [line for line in lines if line.matched]
        keys = [line.match_key for line in matched]
        now = last_seq(self.tx, self.portfolio)
        seq = min(seq_of(self.tx, self.portfolio, keys).values(), default=now)
        for line in reversed(matched):
            self._undo(line.number, by_hand=by_hand)
        if matched:
            self._settle(min(line.movement.date for line in matched), seq)

    def take_out(self, lines: Sequence[BankLine]) -> None:
        """Take lines off the books altogether."""
        self.effects += (say("{} is taken out", described(line)) for line in lines)
        self.unmatch(lines)
        take_out(self.tx, self.context, self.portfolio, lines, self.why)

    def make_room_for(self, line: BankLine) -> None:
        """Put a line that has just been matched in its place among those that came after it."""
        if line.kind == Match.DEPOSIT:
            self._after_a_deposit(line)
        if line.kind == Match.CANCELLED:
            other = read_line(self.tx, self.portfolio, str(line.subject))
            seq = seq_of(self.tx, self.portfolio, [other.match_key]).get(other.match_key)
            if seq and other.movement.amount > 0:
                party, folios = paid_by(self.tx, self.portfolio, other)
                self.parties, self.reopened = {party}, set(folios)
                self._settle(other.movement.date, seq)
        if line.kind in (Match.RECEIPT, Match.OWED_BACK):
            self._leaving = {line.number}
            self.reopened |= {
                n.folio for n in items_opened_by(self.tx, self.portfolio, line.match_key)
            }
            self.parties.add(paid_by(self.tx, self.portfolio, line)[0])
            self._settle(line.movement.date, last_seq(self.tx, self.portfolio))

    def reverse_and_reapply(self, entry: Entry) -> None:
        """Reverse an entry of no bank line, and apply again the receipts that came after it."""
        seq = seq_of(self.tx, self.portfolio, [entry.key])[entry.key]
        self.reverse(entry.key)
        self._settle(entry.effective_on, seq)

    def _settle(self, since: date, seq: int) -> None:
        """Mend what hangs on the debts of the parties that were touched, since a day and entry."""
        tx, portfolio = self.tx, self.portfolio
        for line, decision in sorted(self._to_decide, key=lambda each: each[0].number):
            self._decide(line, decision)
        for party in sorted(self.parties):
            later = misapplied(tx, portfolio, party, (since, seq), self.reopened)
            for line, _ in reversed(later):
                self._undo(line.number)
            for line, folios in later:
                self._decide(line, _as_received(party, folios, line.subject))
        for default in defaults.defaults(tx, portfolio):
            if default.party in self.parties:
                while repaid := rewinding.repaid_unduly(tx, default, seq):
                    self._rewind([repaid])
                self.effects += rewinding.reconsider(tx, self.context, default, since)

    def _after_a_deposit(self, line: BankLine) -> None:
        """Mend what counted on a deposit's being there, or missing, since its day."""
        since, held = line.movement.date, instrument(self.tx, self.portfolio, str(line.subject))
        self.effects += monitoring.reconsider(self.tx, self.context, self.portfolio, held, since)
        for key in shares_since(self.tx, self.portfolio, since):
            self.reverse(key)
            self.effects.append(say("the bank's interest is shared again among the deposits"))

    def _undo(self, number: int, *, by_hand: bool = False) -> None:
        [line] = bank_lines(self.tx, self.portfolio, number=number)
        if line.kind is None:
            return
        steps: dict[Match, Callable[[BankLine], None]] = {
            Match.ORDER: self._of_orders,
            Match.RETURN: self._of_a_return,
            Match.CANCELLED: self._of_a_pair,
            Match.TRANSFER: self._of_a_pair,
            Match.REPEATED: lambda line: book_again(self.tx, self.context, self.portfolio, line),
            Match.INTEREST: self._of_interest,
            Match.TEST: self._of_a_test,
            Match.DEPOSIT: self._of_a_deposit,
            Match.COVER: self._of_cover,
            Match.MARKET_SALE: self._of_a_sale,
            Match.FUND: self._of_the_fund,
        }
        steps.get(line.kind, self._of_its_entry)(line)
        reopen_line(self.tx, self.portfolio, line, self.why, by_hand=by_hand)
        if number not in self._leaving:
            self.effects.append(say("{} is matched anew", line))

    def _of_its_entry(self, line: BankLine) -> None:
        """Reverse a match, after whatever used up the refund or the debt that it opened."""
        for item in items_opened_by(self.tx, self.portfolio, line.match_key):
            while used := [
                each
                for each in applied_to(self.tx, self.portfolio, item.folio)
                if each.kind in ("receipt", "market sale", "set-off", "adjustment", "recovery")
            ]:
                self._free(used[-1], item.party)
        self.reverse(line.match_key)

    def _free(self, used: Applied, party: str) -> None:
        tx, portfolio = self.tx, self.portfolio
        if Kind.RECOVER.is_of(used.entry_key):
            self._rewind(rewinding.repaid_out_of(tx, portfolio, used.entry_key))
        if not Kind.MATCH.is_of(used.entry_key):
            self.reverse(used.entry_key)
            return
        line = read_line(tx, portfolio, used.cause)
        _, paid = paid_by(tx, portfolio, line)
        self._undo(line.number)
        if line.kind == Match.RECEIPT and line.number not in self._leaving:
            self._to_decide.append((line, _as_received(party, paid, line.subject)))

    def _of_orders(self, line: BankLine) -> None:
        tx, portfolio = self.tx, self.portfolio
        paid = orders_debited_by(tx, portfolio, str(line))
        for back in bank_lines(tx, portfolio, subject=[order.id for order in paid]):
            if back.kind == Match.RETURN:
                self._undo(back.number)
        self.reverse(line.match_key)
        for order in paid:
            revived = standing_entry(tx, portfolio, paid_after_all(order))
            if revived:
                self.reverse(revived.key)
            undebited = replace(order, note="", settled_on=None, debit=None)
            self._save(replace(undebited, status="rejected" if revived else "sent"))
        outbox.queue_again_if_never_offered(tx, portfolio, {order.run for order in paid})

    def _of_a_return(self, line: BankLine) -> None:
        order = read_order(self.tx, self.portfolio, str(line.subject))
        self.reverse(line.match_key)
        self._save(replace(order, status="settled", note=str(order.debit)))

    def _save(self, order: Order) -> None:
        save_orders(self.tx, self.portfolio, [order])
        state = say("in transit") if order.status == "sent" else order.status
        self.effects.append(say("order {} is {!t} again", order.id, state))

    def _of_a_pair(self, line: BankLine) -> None:
        """Part two lines that cancelled each other. One matched before that is so again."""
        tx, portfolio = self.tx, self.portfolio
        other = read_line(tx, portfolio, str(line.subject))
        for each in (line, other):
            keys = [each.match_key, Kind.REVERSAL.key(each.match_key)]
            found = find_entries(tx, portfolio, keys)
            if len(found) == 1:
                self.reverse(each.match_key)
            elif found and each is other and other.number not in self._leaving:
                self._to_decide.append((other, self._as_before(other)))
            refused_accounts.forget_refusal_by(tx, portfolio, each)
        reopen_line(tx, portfolio, other, self.why, by_hand=False)
        self.effects.append(say("{} and {} no longer cancel each other", line, other))

    def _as_before(self, line: BankLine) -> Decision:
        party, folios = paid_by(self.tx, self.portfolio, line)
        return as_paying(folios[0]) if line.movement.amount < 0 else _as_received(party, folios)

    def _of_interest(self, line: BankLine) -> None:
        if shared := standing_entry(self.tx, self.portfolio, Kind.DEPOSIT_INTEREST.key(line)):
            self.reverse(shared.key)
        self.reverse(line.match_key)

    def _of_a_test(self, line: BankLine) -> None:
        self.reverse(line.match_key)
        account_tests.note_received(self.tx, self.portfolio, str(line.subject), None)
        self.effects.append(say("{} awaits its transfer again", line.subject))

    def _of_a_deposit(self, line: BankLine) -> None:
        self.reverse(line.match_key)
        self._after_a_deposit(line)

    def _of_cover(self, line: BankLine) -> None:
        tx, portfolio = self.tx, self.portfolio
        part, default, repaid = rewinding.covered_by(tx, portfolio, line)
        self._rewind(repaid)
        if spent := standing_entry(tx, portfolio, Kind.DRAW.key(part.number)):
            self.reverse(spent.key)
        self.reverse(line.match_key)
        rewinding.await_again(tx, part)
        self.parties.add(default.party)
        self.effects.append(say("claim {} of {} awaits its money again", part.number, line.subject))

    def _of_a_sale(self, line: BankLine) -> None:
        self._of_its_entry(line)
        incoming_money.take_back_sale(self.tx, self.portfolio, line)

    def _of_the_fund(self, line: BankLine) -> None:
        for item in withdrawals_from(self.tx, self.portfolio, line):
            self.reverse(str(item.opened_by))
        self.reverse(line.match_key)

    def _rewind(self, repayments: Sequence[rewinding.Repayment]) -> None:
        for each in repayments:
            self.reverse(each.key)
            rewinding.owe_again(self.tx, self.context, each)
            self.effects.append(say("{:,} repaid to {!t} is taken back", each.amount, each.lender))

    def _decide(self, line: BankLine, decision: Decision) -> None:
        waiting = read_line(self.tx, self.portfolio, str(line))
        if not waiting.matched:
            with suppress(RefusedError), self.tx.attempt():
                carry_out(self.tx, self.context, self.portfolio, waiting, decision)


def paid_by(tx: Tx, portfolio: str, line: BankLine) -> tuple[str, list[str]]:
    """Return the party of a line's last match, and the folios that it paid."""
    folios = [each.folio for each in applied_by(tx, portfolio, line.match_key)]
    items = items_named(tx, portfolio, folios) + items_opened_by(tx, portfolio, line.match_key)
    return items[0].party, folios


def _as_received(party: str, folios: Sequence[str], subject: str | None = None) -> Decision:
    def decide(changes: Changes, line: BankLine) -> Verdict:
        first = [changes.item(folio) for folio in folios]
        return replace(receive(changes, line, party, first), subject=subject)

    return decide
