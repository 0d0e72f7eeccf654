"""Whoever explains the bank's lines. They slip, and mend that, with documented commands alone."""

from dataclasses import replace

from camara import archive
from camara.access.requests import requests
from camara.app.cases import approvals, bank
from camara.app.use_case import Caller
from camara.billing.open_items import open_items
from camara.payments import inbox, statements, suspense
from camara.payments.bank_lines import SENDER, bank_lines, waiting_lines
from camara.payments.orders import orders
from camara.payments.reconciliation import reconcile
from camara.payments.verdicts import Match
from tests.simulation.dice import Dice
from tests.simulation.house import APPROVER, PLANNER
from tests.simulation.portfolio import STRANGER
from tests.simulation.retelling import FALSE
from tests.support.little_book import PORTFOLIO


class Clerk:
    def __init__(self, house, outsiders, parties, dues, *, slips=True):
        self._house, self._outsiders, self._parties, self._dues = house, outsiders, parties, dues
        self._dice, self._may_slip = Dice(house.seed, "clerk"), slips
        # The bank's references of the lines that were wrongly assigned.
        self._slips = set()

    def work(self):
        house = self._house
        self.withdraw_false_statements()
        for line in house.read(bank_lines, PORTFOLIO, matched=True):
            is_wrong = line.movement.bank_reference in self._slips and not line.by_hand
            if is_wrong and (house.calm or self._dice.chance(0.5)):
                self._agree("undo a slip", bank.request_undo, str(line))
        self.explain_all(house.read(waiting_lines, PORTFOLIO))
        self.chase()

    def explain_all(self, lines):
        # Credits go first, so that the refunds which a lost run paid are owed.
        for waiting in sorted(lines, key=lambda line: line.movement.amount < 0):
            [line] = self._house.read(bank_lines, PORTFOLIO, number=waiting.number)
            if not line.matched:
                self._explain(line)

    def chase(self):
        self._outsiders.repay(self._house.read(open_items, PORTFOLIO))

    def dismiss_replies(self):
        """They answer runs that the restored books lack, and the bank has nothing pending."""
        for file in self._house.read(inbox.files, "quarantined"):
            if not file.unplaced:
                self._do(
                    "dismiss a reply", bank.dismiss_file, file.number, "lost", nothing_pending=True
                )

    def withdraw_false_statements(self):
        """Asked about a file that does not fit, the bank names each one that it sent by mistake."""
        house = self._house
        standing = {
            n.statement for n in house.read(bank_lines, PORTFOLIO) if n.kind != Match.TAKEN_OUT
        }
        is_stuck = any(file.unplaced for file in house.read(inbox.files, "quarantined"))
        is_stuck = is_stuck or house.read(reconcile, PORTFOLIO).problems
        for each in house.read(statements.headings, PORTFOLIO, None):
            is_false = each.name.startswith(FALSE) and each.withdrawn_by is None
            matters = is_stuck or each.number in standing
            if is_false and matters and (house.calm or self._dice.chance(0.4)):
                self._agree("withdraw a statement", bank.request_withdrawal, each.folio)
        for file in house.read(inbox.files, "quarantined") if house.calm else ():
            if file.unplaced and FALSE.encode() in house.read(archive.fetch, file.sha256):
                self._do("dismiss a false file", bank.dismiss_file, file.number, "false")

    def _explain(self, line):
        movement, outsiders = line.movement, self._outsiders
        owner = outsiders.owners.get(movement.bank_reference)
        if deposit := outsiders.reversals.get(movement.bank_reference):
            self._pair(line, "a reversed receipt", lambda other: other.bank_reference == deposit)
        elif movement.tracking_key and self._is_of_a_lost_run(movement):
            self._explain_lost(line)
        elif owner and self._is_careless and not line.undone and self._dice.chance(0.5):
            self._slip(line, owner)
        elif owner == STRANGER.key:
            self._assign("return a line", line, suspense.back_to_sender)
        elif owner or (line.after_restore and (owner := self._party_of(movement))):
            self._assign("assign a line", line, suspense.as_of_party(owner))

    @property
    def _is_careless(self):
        return self._may_slip and not self._house.calm

    def _slip(self, line, owner):
        wrong = self._dice.choice([key for key in (*self._parties, None) if key != owner])
        self._dues.misled(wrong, line.movement.amount)
        decision = suspense.as_of_party(wrong) if wrong else suspense.as_the_operators
        self._slips.add(line.movement.bank_reference)
        self._assign("assign a line wrongly", line, decision)

    def _is_of_a_lost_run(self, movement):
        paid = (n for n in self._house.bank.payments() if n.tracking_key == movement.tracking_key)
        known = {n.id[-8:] for n in self._house.read(orders, PORTFOLIO) if n.status != "void"}
        return any(each.file_name.partition(".")[0][-8:] not in known for each in paid)

    def _explain_lost(self, line):
        movement, party = line.movement, self._party_of(line.movement) or SENDER

        def is_its_other_half(other):
            return (other.tracking_key, other.amount) == (movement.tracking_key, -movement.amount)

        if self._pair(line, "a lost payment's return", is_its_other_half):
            return
        owed = [
            item
            for item in self._house.read(open_items, PORTFOLIO)
            if item.party == party
            and item.side != "receivable"
            and item.free >= -movement.amount > 0
            if (item.folio in movement.text if item.fuec else item.free == -movement.amount)
        ]
        if owed:
            self._assign("a lost payment", line, suspense.as_paying(owed[0].folio))
        elif party != SENDER:
            self._assign("a lost payment is owed back", line, suspense.as_of_party(party))

    def _pair(self, line, name, is_the_other):
        for other in self._house.read(bank_lines, PORTFOLIO):
            if other.kind != Match.TAKEN_OUT and is_the_other(other.movement):
                decision = suspense.as_undoing(str(other))
                if done := self._assign(name, line, decision):
                    return done
                if line.movement.amount < 0 and other.matched:
                    self._agree("undo a reversed receipt", bank.request_undo, str(other))
                    return self._assign(name, line, decision)
        return None

    def _party_of(self, movement):
        return next(
            (k for k, n in self._parties.items() if n.clabe == movement.counterparty_clabe), None
        )

    def _assign(self, name, line, decision):
        self._do(name, bank.assign_line, PORTFOLIO, str(line), decision, detail=line)
        [now] = self._house.read(bank_lines, PORTFOLIO, number=line.number)
        return now if now.matched else None

    def _agree(self, name, case, subject):
        self._do(name, case, PORTFOLIO, subject, "a slip", by=PLANNER, detail=subject)
        for request in self._house.read(requests, "pending"):
            self._do("approve", approvals.approve, request.number, detail=request.summary)

    def _do(self, name, case, *arguments, by=APPROVER, detail="", **options):
        caller = Caller(self._house.installation, by, lambda: None)
        self._house.transact(
            name, lambda tx: case(replace(caller, tx=tx), *arguments, **options), detail
        )
