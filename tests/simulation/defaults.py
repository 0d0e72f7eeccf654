"""Buyers of two portfolios fail to pay a month, with everything else going wrong too.

pytest tests/simulation/test_defaults.py                     the quick set
SEED=123 pytest tests/simulation/test_defaults.py -k layers  one seed again
"""

from collections import Counter
from datetime import date
from functools import partial

from camara.app.follow_up import daily_round
from camara.audit.verification import verify
from camara.billing import accounts
from camara.ledger.balances import balances
from camara.payments.bank_lines import bank_lines
from camara.sandbox.book import clabe_of
from tests.simulation import market
from tests.simulation.dice import Dice
from tests.simulation.dues import WrongPaymentError
from tests.simulation.house import House
from tests.simulation.layers import CENTAVO, require, require_shared
from tests.simulation.mischief import ON_DELIVERY, ON_EXECUTION, Mischief
from tests.simulation.portfolio import MONTHS, Holder
from tests.simulation.simulation import SeedFailedError
from tests.simulation.treasurer import Treasurer
from tests.simulation.trust import BUYERS, CONTRACTS, SELLERS, Trust
from tests.support import little_book as book
from tests.support.safety_net import curves, udis

_ACCOUNTS = {book.PORTFOLIO: book.TRUST, "SLP-1/2018": clabe_of("012", 901)}
_CLOSE, _BUYERS_PAY, _HOUSE_PAYS = date(2020, 2, 10), date(2020, 2, 17), date(2020, 2, 24)
_MOST_TRIES = 8


class Defaults:
    def __init__(self, seed, home, url):
        self.house = house = House(seed, home, url)
        self._dice = Dice(seed, "defaults")
        self._parties = {
            key: Holder(key, clabe_of("002", n), f"EMP150101AA{n}") for key, n in CONTRACTS.items()
        }
        self._mischief = Mischief(house, ON_DELIVERY, ON_EXECUTION)
        self._trusts = [Trust(house, *each, self._parties) for each in _ACCOUNTS.items()]
        self._treasurers = [Treasurer(house, t, self._mischief, t.name) for t in self._trusts]
        self._market = market.DailyMarket(house, self._parties, self._mischief)
        self._defaulters = [
            (trust, party)
            for trust, how_many in zip(self._trusts, (self._dice.choice([2, 3]), 1), strict=True)
            for party in self._dice.sample(BUYERS, how_many)
        ]

    def run(self):
        house = self.house
        try:
            with house.running(self._tables()):
                self._bill()
                house.after_each_step = self._check_the_bank
                self._storm()
                self._end_the_defaults()
                self._drain()
        except Exception as error:
            trail = "\n".join(house.trail)
            raise SeedFailedError(f"{error!r}\n{trail}\nReplay with SEED={house.seed}") from error
        house.reached.update(house.bank.faults.struck)
        return house

    def _tables(self):
        kinds, rows = {"G": "GEN", "S": "SSB", "C": "SSC"}, [each.rows() for each in self._trusts]
        parties = (
            book.party(key, kind=kinds[key[0]], rfc=each.rfc, clabe=each.clabe)
            for key, each in self._parties.items()
        )
        return {
            "parties": book.table(*parties),
            "indices": book.flat_indices(last=MONTHS[3]),
            "udis": udis(),
            "markets": market.MARKETS,
            "curves": curves(9000, "2020-02-03", "2020-03-02"),
        } | {name: book.table(*(row for each in rows for row in each[name])) for name in rows[0]}

    def _bill(self):
        self.house.move_to(_CLOSE)
        mends = [trust.send_a_mislabelled_deposit() for trust in self._trusts]
        self._catch_up()
        for mend in mends:
            mend()
        self._market.bill_and_collect()
        for trust in self._trusts:
            trust.close()
            trust.lodge()
        self.house.move_to(_BUYERS_PAY)
        for trust, party in ((trust, party) for trust in self._trusts for party in BUYERS):
            if (trust, party) not in self._defaulters:
                trust.pay(party, trust.layers.debt[party], "paid on time")
            elif self._dice.chance(0.3):
                trust.pay(party, self._some_of(trust.layers.debt[party]), "paid short")
        self._catch_up()

    def _storm(self):
        dice = self._dice
        for day in range(3):
            self._next_day(_HOUSE_PAYS if day else None)
            for trust, party in self._defaulters:
                if trust.layers.debt[party] and (not day or dice.chance(0.4)):
                    if trust.draw(party) and party == "S001":
                        self.house.note("a draw for an SSB")
                    self._check_the_books(trust)
            for trust, party in self._defaulters:
                if day and trust.layers.debt[party] and dice.chance(0.5):
                    trust.pay(party, self._some_of(trust.layers.debt[party]), "a partial recovery")
                self._answer_claims(trust, party, 0.4)
            self._catch_up()
            for trust in self._trusts:
                trust.renew_letters()
            if day:
                # One portfolio's sellers may have to wait.
                for treasurer in dice.sample(self._treasurers, dice.choice([1, 2])):
                    treasurer.work()

    def _end_the_defaults(self):
        self._next_day(market.PAYDAY)
        self._mischief.stop()
        self.house.calm = True  # A return would leave the recovery for the next Wednesday.
        self._market.pay(self._defaulters)
        self.house.calm = False
        self._catch_up()
        for trust, party in self._defaulters:
            layers, gives_up = trust.layers, self._dice.chance(0.5)
            while self._answer_claims(trust, party, 1) or (
                gives_up and layers.debt[party] and trust.draw(party)
            ):
                self._catch_up()
            if gives_up and layers.debt[party]:
                trust.write_off(party)
                if self._dice.chance(0.7):
                    lost = sum(layers.losses[party].values())
                    trust.pay(party, self._some_of(lost), "a recovery after a write-off")
            elif amount := layers.to_cure(party):
                trust.pay(party, amount, "a cure")
            self._catch_up()

    def _drain(self):
        house = self.house
        house.calm = True
        self._mischief.stop()
        for trust, treasurer in zip(self._trusts, self._treasurers, strict=True):
            for _ in range(_MOST_TRIES):
                if trust.received().total() == self._due_to_sellers(trust):
                    break
                house.move_to(house.calendar.add(house.today, 1))
                treasurer.work()
        self._catch_up()
        for trust in self._trusts:
            due = {key: trust.bills[key].net for key in SELLERS}
            what, amount = f"paid out of {trust.name}", self._due_to_sellers(trust)
            require_shared(what, trust.received(), amount, due, 5 * CENTAVO)
            sql = "SELECT party FROM party_default WHERE portfolio = :p AND cured_on IS NULL"
            require("not cured", {key for (key,) in trust.select(sql)}, set(trust.layers.losses))
        faults = [fault for finding in house.read(verify) for fault in finding.faults]
        assert not faults, faults

    def _next_day(self, earliest=None):
        house = self.house
        house.move_to(max(house.calendar.add(house.today, 1), earliest or date.min))
        self._mischief.begin_day()
        for trust in self._trusts:
            house.transact("round", lambda tx, t=trust: daily_round(tx, house.context(), t.name))

    def _answer_claims(self, trust, party, chance):
        """Returns whether any was answered."""
        awaited = [part for part in trust.layers.parts[party] if part.awaited]
        answered = [part for part in awaited if self._dice.chance(chance)]
        for part in answered:
            trust.answer_claim(party, part, pays=self._dice.chance(0.65))
        return bool(answered)

    def _some_of(self, amount):
        return max(round(amount * self._dice.randint(5, 99) / 100, 2), CENTAVO)

    def _catch_up(self):
        """Syncs until the ledger's cash is the bank's, and then judges what followed from it."""
        house = self.house
        for _ in range(_MOST_TRIES):
            if not any(map(self._is_behind, self._trusts)):
                break
            if house.bank.faults.withheld:
                house.bank.release()
            self._treasurers[0].sync()
        else:
            raise AssertionError("the ledger's cash is not the bank's, or a line is not matched")
        for trust in self._trusts:
            self._check_the_books(trust)

    def _is_behind(self, trust):
        house = self.house
        in_ledger = house.read(balances, trust.name).of(accounts.BANK)
        waiting = house.read(partial(bank_lines, matched=False), trust.name)
        return waiting or in_ledger != house.bank.balance(trust.clabe)

    def _check_the_books(self, trust):
        layers = trust.layers
        layers.repaid(dict(trust.select("SELECT number, owed FROM draw_part WHERE portfolio = :p")))
        for party in layers.losses:
            layers.recovered(party, trust.losses(party, "owed"))
        ledger = self.house.read(balances, trust.name)
        for party in BUYERS:
            owes = ledger.of(accounts.of(accounts.RECEIVABLE, party))
            require(f"owed by {party} in {trust.name}", owes, layers.debt[party])
            for use, name in (
                ("guarantee", accounts.GUARANTEE),
                ("reserve", accounts.CONTRIBUTION),
            ):
                held = -ledger.of(accounts.of(name, party))
                require(f"{use} of {party} in {trust.name}", held, layers.cash[party, use])

    def _check_the_bank(self):
        """Whatever left an account beyond what came in for its sellers was someone's collateral."""
        for trust in self._trusts:
            received, most = trust.received(), self._due_to_sellers(trust)
            if received.total() > most:
                raise WrongPaymentError(
                    f"{trust.name} paid {received.total():,}, and only {most:,} is its sellers'"
                )
            for party, amount in received.items():
                if amount > max(trust.bills[party].net, 0):
                    raise WrongPaymentError(f"{party} had {amount:,}, which is more than is due")
        orders = Counter((each.file_name, each.concept) for each in self.house.bank.payments())
        if twice := [order for order, times in orders.items() if times > 1]:
            raise WrongPaymentError(f"paid twice: {twice}")

    def _due_to_sellers(self, trust):
        return sum(trust.bills[key].net for key in SELLERS) - trust.layers.lacking
