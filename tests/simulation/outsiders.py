"""Everyone but the house and its bank: sellers invoice, buyers pay, and strangers err."""

from functools import partial

from camara.sandbox.book import clabe_of
from camara.sandbox.identity import HOUSE
from camara.sandbox.invoicers import Invoicers
from tests.simulation.dice import Dice
from tests.simulation.portfolio import AFFILIATE, STRANGER, Holder
from tests.support.little_book import PORTFOLIO, TRUST

HABITS = ["on time", "on time", "late", "short", "in parts", "in excess", "twice", "reversed"]
WORDINGS = ["with a folio", "with a mangled folio", "without a folio", "through an affiliate"]
HOUSES_ACCOUNT = Holder("OPERATOR", clabe_of("012", 1), HOUSE.rfc)


class Outsiders:
    def __init__(self, house, parties, dues, agenda):
        self._house, self._parties, self._dues, self._agenda = house, parties, dues, agenda
        self._dice = Dice(house.seed, "outsiders")
        self._habits, self._wordings = self._dice.deck(HABITS), self._dice.deck(WORDINGS)
        # Whose each deposit really is, if the house cannot tell, by the bank's reference.
        self.owners = {}
        # The deposit that each of the bank's reversals takes back, both by reference.
        self.reversals = {}
        # The sellers that have invoiced since the last close, and the debts that were answered.
        self.invoiced, self._answered = set(), set()

    def answer(self, bills, dates):
        """Puts on the agenda all that one close brings about."""
        dice, calm = self._dice, self._house.calm
        self.invoiced = set()
        # Soon after the house has paid, or only after the next close.
        late = self._house.calendar.add(dates.house_pays, dice.choice([2, 13]))
        for bill in bills:
            self._dues.billed(bill)
            if bill.net < 0:
                self._plan_payment(bill, "on time" if calm else next(self._habits), late)
        for key in self._parties:
            if key.startswith("G"):
                is_late = not calm and dice.chance(0.25)
                day = late if is_late else dates.party_pays
                self._agenda[day].append(partial(self._invoice, key, is_late))
        if not calm and dice.chance(0.5):
            self._agenda[dates.party_pays].append(self.stray)

    def operator_deposits(self, amount):
        self._house.bank.deposit(TRUST, amount, "FONDO", **HOUSES_ACCOUNT.as_payer)

    def repay(self, items):
        """Each party pays back what the house asks of it besides its statements."""
        for item in items:
            asked = item.folio, item.party, item.total
            if item.side == "receivable" and not item.fuec and asked not in self._answered:
                self._answered.add(asked)
                self._house.note("a party pays back", f"{item.party} {item.folio} {item.open}")
                self._dues.repaid(item.party, item.open)
                payer = self._parties[item.party].as_payer
                self._house.bank.deposit(TRUST, item.open, item.folio, **payer)

    def invoice_again(self):
        for party in sorted(self.invoiced):
            self._invoice(party, False)

    def _plan_payment(self, bill, habit, late):
        owed, due = -bill.net, bill.due
        part = round(owed * self._dice.randint(10, 90) / 100, 2)
        half = round(owed / 2, 2)
        transfers = {
            "on time": [(due, owed)],
            "late": [(late, owed)],
            "short": [(due, part), (late, owed - part)],
            "in parts": [(due, half), (due, owed - half)],
            "in excess": [(due, owed + self._dice.pesos(1, 50_000))],
            "twice": [(due, owed), (due, owed)],
            "reversed": [(due, owed)],
        }[habit]
        wording = next(self._wordings)
        for day, amount in transfers:
            self._agenda[day].append(partial(self._pay, bill, amount, habit, wording))

    def _pay(self, bill, amount, habit, wording):
        folio = next(iter(bill.documents))
        concept = {
            "with a folio": folio,
            "with a mangled folio": f"pago {folio[:7]} {folio[7:]} gracias".lower(),
        }.get(wording, "PAGO")
        payer = AFFILIATE if wording == "through an affiliate" else self._parties[bill.party]
        self._house.reached[f"paid {wording}"] += 1
        self._house.note(f"paid {habit}", f"by {bill.party}, {wording}: {amount}")
        reference = self._deposit(payer, bill.party, amount, concept)
        if habit == "reversed":
            day = self._house.calendar.add(self._house.today, self._dice.choice([1, 6]))
            self._agenda[day].append(partial(self._reverse, reference, bill.party, amount, concept))

    def _reverse(self, reference, party, amount, concept):
        """The bank takes the deposit back, and the party soon makes it again."""
        house = self._house
        house.note("a receipt is reversed", f"{party} {amount}")
        self.reversals[house.bank.take_back(TRUST, amount, "REVERSO")] = reference
        again = partial(house.bank.deposit, TRUST, amount, concept, **self._parties[party].as_payer)
        self._agenda[house.calendar.add(house.today, self._dice.choice([0, 2]))].append(again)

    def stray(self):
        amount = self._dice.pesos(1, 90_000)
        self._house.note("a stranger's transfer", amount)
        self._deposit(STRANGER, STRANGER.key, amount, "RENTA")

    def _deposit(self, payer, owner, amount, concept):
        reference = self._house.bank.deposit(TRUST, amount, concept, **payer.as_payer)
        self._dues.deposited(owner, amount)
        if payer in (STRANGER, AFFILIATE):
            self.owners[reference] = owner
        return reference

    def _invoice(self, party, is_late):
        def upload(tx):
            invoicers = Invoicers(self._house.installation, tx, PORTFOLIO)
            for fuf in invoicers.awaited(party):
                answer = invoicers.send(fuf, invoicers.invoice(fuf))
                assert not answer.faults, answer.faults

        self.invoiced.add(party)
        self._house.transact("invoice late" if is_late else "invoice", upload, party)
