"""One portfolio of the simulation of defaults: what its parties do, and what treasury decides."""

from collections import Counter
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import partial

from camara.access import requests
from camara.app.cases.approvals import approve
from camara.app.use_case import Caller
from camara.billing import listings
from camara.billing.closing import close_next
from camara.core.calendar import anniversary
from camara.mending.undoing import keep_line
from camara.payments.bank_lines import read_line
from camara.risk.collateral import lodging
from camara.risk.collateral.instruments import instruments
from camara.risk.defaults import draws, incoming_money, write_offs
from camara.sandbox.invoicers import Invoicers
from tests.simulation.dice import Dice
from tests.simulation.dues import bills_of
from tests.simulation.house import APPROVER, PLANNER
from tests.simulation.layers import OPERATOR, PURPOSES, Layers, Part
from tests.simulation.outsiders import HOUSES_ACCOUNT
from tests.simulation.portfolio import FIRST_MONTH, STRANGER
from tests.support import little_book as book

SELLERS, BUYERS = ["G001", "G002"], ["S001", "C001", "C002", "C003"]
CONTRACTS = {key: number for number, key in enumerate([*SELLERS, *BUYERS], 1)}
_FIX, _YEARS = 20, 15
# A tenth of 1.25 × 0.15 × 0.08, as a party with no rating has a risk weight of 1.
_LINE_PER_PESO_OF_NOTIONAL = Decimal("0.0015")


class Trust:
    def __init__(self, house, name, clabe, parties):
        self.name, self.clabe, self.layers, self.bills = name, clabe, Layers(), {}
        self._house, self._parties, self._dice = house, parties, Dice(house.seed, name)
        self._prices = {key: self._dice.pesos(1_000_000, 20_000_000) for key in SELLERS}
        self._weights = {key: self._dice.choice([3, 7, 11, 13]) for key in BUYERS}
        self._in_dollars, self._whims = set(), Dice(house.seed, f"{name} whims")

    def rows(self):
        fee, own = self._dice.choice(["0", "0.0037", "0.01"]), {"portfolio": self.name}
        return {
            "portfolios": [book.portfolio(clabe=self.clabe, fee_rate=fee, **own)],
            "seller_contracts": [
                book.seller(contract=CONTRACTS[key], party=key, annual_price=price, **own)
                for key, price in self._prices.items()
            ],
            "buyer_contracts": [
                book.buyer(CONTRACTS[key], key, n, **own) for key, n in self._weights.items()
            ],
        }

    def close(self):
        house, context = self._house, self._house.context()
        house.transact("close", lambda tx: close_next(tx, context, self.name, FIRST_MONTH))
        house.stamp()
        lines = house.read(lambda tx: list(listings.lines(tx, self.name, period=str(FIRST_MONTH))))
        self.bills = {bill.party: bill for bill in bills_of(lines)}
        sql = "SELECT -sum(amount + iva) FROM statement_line WHERE portfolio = :p "
        sql += "AND contract = :contract AND against = 'operator'"
        for key in BUYERS:
            [(fee,)] = self.select(sql, contract=CONTRACTS[key])
            self.layers.billed(key, -self.bills[key].net, fee or 0)
        house.transact("invoice", partial(send_invoices, house, self.name))

    def send_a_mislabelled_deposit(self):
        """Before anything is billed, so that it is taken for an excess. Returns how to lodge it."""
        party, amount = self._whims.choice(BUYERS), self._whims.pesos(1, 5000)
        self._house.note("a mislabelled deposit", f"by {party} in {self.name}: {amount}")
        self._transfer(self._parties[party], amount, "DEPOSITO")

        def lodge(tx):
            if not (line := read_line(tx, self.name, "B1")).undone:
                decision = lodging.as_a_deposit(CONTRACTS[party], "guarantee")
                keep_line(tx, self._house.context(PLANNER.name), self.name, str(line), decision)

        def mend():
            self._house.transact("lodge a line", lodge)
            self.layers.cash[party, "guarantee"] += amount

        return mend

    def renew_letters(self):
        """For a year more and the same amount, which restores nothing that was drawn."""
        for held in self._house.read(instruments, self.name):
            if held.kind == "letter" and held.balance and self._whims.chance(0.5):
                self._house.note("a renewal", f"{self.name} {held.folio}")
                terms = held.balance, held.currency, held.issuer, held.rating, held.reference
                ends = anniversary(held.expires_on, 1)
                paper = lodging.Paper(
                    held.contract, "letter", held.purpose, *terms, ends, held.folio
                )
                self.agree(
                    "renew", lambda *by, paper=paper: lodging.request_lodging(*by, self.name, paper)
                )

    def lodge(self):
        """Mostly too little, so that a default goes deep."""
        dice = self._dice
        for key in BUYERS:
            for purpose in ("guarantee",) if key == "S001" else ("guarantee", "reserve"):
                most = int(self.layers.debt[key] * dice.choice([1, 1, 2, 2, 3, 14]) / 10)
                if dice.chance(0.8):
                    word = "GARANTIA" if purpose == "guarantee" else "RESERVA"
                    amount = dice.pesos(1, most)
                    self.layers.cash[key, purpose] += amount
                    self._transfer(self._parties[key], amount, f"{word} {CONTRACTS[key]:03}")
                if dice.chance(0.4):
                    self._lodge_letter(key, purpose, dice.pesos(100, most))

    def pay(self, party, amount, how):
        self._house.note(how, f"by {party} in {self.name}: {amount}")
        concept = self._dice.choice(["PAGO", *self.bills[party].documents])
        self.layers.paid(party, amount)
        self._transfer(self._parties[party], amount, concept)

    def draw(self, party):
        """Returns whether there was anything to draw."""
        contract, known = CONTRACTS[party], sum(map(len, self.layers.parts.values()))
        self.agree("draw", lambda *by: draws.request_draw(*by, self.name, contract)[0])
        rows = self.select(
            "SELECT p.number, layer, coalesce(i.party, lender), kind IS DISTINCT FROM 'deposit', "
            "amount FROM draw_part p LEFT JOIN instrument i "
            "ON (i.portfolio, i.number) = (p.portfolio, p.instrument) "
            "WHERE p.portfolio = :p AND p.number > :known ORDER BY 1",
            known=known,
        )
        parts = [Part(*row) for row in rows]
        for part in parts:
            self._house.note(f"layer {part.layer} pays {'later' if part.paper else 'cash'}", part)
        self.layers.drawn(party, parts, self._credit_line())
        return bool(parts)

    def answer_claim(self, party, part, *, pays):
        house, amount = self._house, part.amount
        what = "the credit line" if part.owner == OPERATOR else "a letter"
        house.note(f"{what} {'comes' if pays else 'never comes'}", f"{self.name} {part.number}")
        if not pays:
            by = house.context(APPROVER.name), self.name, part.number
            house.transact("give up", lambda tx: incoming_money.give_up(tx, *by, reinstate=False))
            self.layers.given_up(party, part)
            return
        if (part.owner, PURPOSES.get(part.layer)) in self._in_dollars:
            house.note("dollars come at another rate")
            amount = round(amount * self._dice.randint(970, 1030) / 1000, 2)
        self.layers.arrived(party, part, amount)
        self._transfer(STRANGER, amount, f"COBERTURA {part.number:03}")

    def write_off(self, party):
        asked = self.name, CONTRACTS[party], "Quiebra"
        self.agree("write off", lambda *by: write_offs.request_write_off(*by, *asked))
        due = {key: self.bills[key].net for key in SELLERS}
        self.layers.written_off(party, self.losses(party, "amount"), due)

    def losses(self, party, column):
        rows = self.select(
            f"SELECT layer, lender, sum({column}) FROM default_loss l JOIN party_default d "
            "ON (d.portfolio, d.number) = (l.portfolio, default_number) "
            "WHERE l.portfolio = :p AND party = :party GROUP BY 1, 2",
            party=party,
        )
        return {(layer, lender): amount for layer, lender, amount in rows}

    def received(self):
        """By the bank's books: what each account has had, and kept, from this one."""
        keys, found = {each.clabe: key for key, each in self._parties.items()}, Counter()
        for each in self._house.bank.payments():
            if each.payer_clabe == self.clabe and not each.returned:
                found[keys[each.payee_clabe]] += each.amount
        return found

    def operator_deposits(self, amount):
        self._transfer(HOUSES_ACCOUNT, amount, "FONDO")

    def select(self, sql, **values):
        return self._house.read(lambda tx: list(map(tuple, tx.rows(sql, p=self.name, **values))))

    def _credit_line(self):
        """Prices stay above the contracts', so nothing is marked to market."""
        years = _YEARS - Decimal((self._house.today - FIRST_MONTH.first_day).days) / 366
        share = 1 - Decimal(self._weights["S001"]) / sum(self._weights.values())
        return round(sum(self._prices.values()) * years * share * _LINE_PER_PESO_OF_NOTIONAL, 2)

    def _lodge_letter(self, party, purpose, pesos):
        face, currency = pesos, "MXN"
        # Only a guarantee, which is claimed whole or never again, so that no cent is left over.
        if (
            purpose == "guarantee"
            and pesos < self.layers.debt[party] / 3
            and self._dice.chance(0.6)
        ):
            face, currency = round(pesos / _FIX, 2), "USD"
            pesos = face * _FIX
            self._in_dollars.add((party, purpose))
        terms = "BANCO", "A+", f"{self.name} {party} {purpose}", date(2020, 12, 31)
        paper = lodging.Paper(CONTRACTS[party], "letter", purpose, face, currency, *terms)
        self.agree("lodge", lambda *by: lodging.request_lodging(*by, self.name, paper))
        self.layers.letters[party, purpose] = pesos

    def agree(self, name, ask):
        house = self._house
        planner, approver = (
            house.context(PLANNER.name),
            Caller(house.installation, APPROVER, lambda: None),
        )
        house.transact(name, lambda tx: ask(tx, planner), self.name)
        for number in (each.number for each in house.read(requests.requests, "pending")):
            house.transact("agree", lambda tx, n=number: approve(replace(approver, tx=tx), n))

    def _transfer(self, payer, amount, concept):
        self._house.bank.deposit(self.clabe, amount, concept, **payer.as_payer)


def send_invoices(house, portfolio, tx):
    invoicers = Invoicers(house.installation, tx, portfolio)
    for fuf in invoicers.awaited():
        answer = invoicers.send(fuf, invoicers.invoice(fuf))
        assert not answer.faults, answer.faults
