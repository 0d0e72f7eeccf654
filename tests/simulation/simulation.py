"""Months of business against the sandbox bank, with everything going wrong, from one seed.

pytest tests/simulation                      the quick set
SEEDS=300 pytest tests/simulation -n auto    seeds 0 to 299
SEED=123 pytest tests/simulation -k books    one seed again
"""

from collections import defaultdict
from decimal import Decimal
from functools import partial

from camara.audit.verification import verify
from camara.billing import accounts, listings
from camara.billing.closing import close_next
from camara.billing.open_items import open_items
from camara.core.calendar import Month
from camara.invoicing.outbox import issued
from camara.ledger.balances import balances
from camara.payments.bank_lines import bank_lines
from camara.payments.orders import orders
from camara.payments.stop import is_restored, why_stopped
from camara.sandbox.identity import HOUSE
from camara.sandbox.pac.store import Store
from camara.settlement.periods import Period
from camara.settlement.statements import Dates
from tests.simulation.clerk import Clerk
from tests.simulation.courier import Courier
from tests.simulation.dice import Dice
from tests.simulation.dues import Dues, bills_of
from tests.simulation.follower import Follower
from tests.simulation.house import House
from tests.simulation.mischief import ON_DELIVERY, ON_EXECUTION, Mischief
from tests.simulation.outsiders import Outsiders
from tests.simulation.portfolio import MONTHS, STRANGER, Portfolio
from tests.simulation.restores import Restored, Restores, pac_folder
from tests.simulation.retelling import Retelling
from tests.simulation.treasurer import Treasurer
from tests.support.little_book import PORTFOLIO, TRUST

_STORMY_MONTHS = 3
_DAYS_TO_DRAIN = 4
# Without money to spare, the bank would refuse a second payment and so hide it.
RICH = Decimal("100000000.00")


class SeedFailedError(AssertionError):
    pass


class Simulation:
    slips = True
    treasurer = Treasurer

    def __init__(
        self,
        seed,
        home,
        url,
        *,
        float_=None,
        on_delivery=ON_DELIVERY,
        on_execution=ON_EXECUTION,
        restores=True,
    ):
        self.house = house = House(seed, home, url, by_hand=self.treasurer is Courier)
        self._dice, self._agenda = Dice(seed, "simulation"), defaultdict(list)
        self._float = float_ or [RICH, None][seed % 2]
        self._portfolio = Portfolio(Dice(seed, "portfolio"))
        parties = self._portfolio.parties
        self._dues = Dues([*parties.values(), STRANGER])
        self._outsiders = Outsiders(house, parties, self._dues, self._agenda)
        self._mischief = Mischief(house, on_delivery, on_execution)
        self._clerk = clerk = Clerk(house, self._outsiders, parties, self._dues, slips=self.slips)
        self._treasurer = self.treasurer(house, self._outsiders, self._mischief, clerk=clerk)
        self._retelling = Retelling(house, parties, self._dues)
        self._restores, self._at_work = Restores(house, url, ever=restores), False

    def run(self):
        house = self.house
        try:
            with house.running(self._portfolio.tables()), self._retelling.listening():
                house.after_each_step = self._after_a_step
                self._storm()
                self._drain()
                self._outsiders.stray()  # To be sent back, which shows that the portfolio pays.
                self._drain()
                self._check_the_end()
        except Exception as error:
            trail = "\n".join(house.trail)
            raise SeedFailedError(f"{error!r}\n{trail}\nReplay with SEED={house.seed}") from error
        house.reached.update(house.bank.faults.struck)
        return house

    def _storm(self):
        if self._float:
            self._outsiders.operator_deposits(self._float)
        for month in MONTHS[:_STORMY_MONTHS]:
            self._schedule(month)
        self._play()

    def _drain(self):
        house = self.house
        house.calm = True
        house.note("the faults stop")
        self._mischief.stop()
        for month in [*MONTHS[_STORMY_MONTHS:], None]:
            for _ in range(_DAYS_TO_DRAIN):
                # A late invoice puts its payment off to a later pay day.
                due = [item.due_on for item in house.read(open_items, PORTFOLIO)]
                house.move_to(max([house.calendar.add(house.today, 1), *due]))
                if not (loose_ends := self._treasurer.work() + self._loose_ends()):
                    return
            # Late interest is billed on the next statement, and its debtor is not paid until then.
            frozen = any("arrears" in each.reason for each in self._treasurer.left_out)
            if not (month and frozen):
                raise AssertionError(f"it does not drain: {loose_ends}")
            self._schedule(month)
            self._play()

    def _schedule(self, month):
        house = self.house
        day = Period(month).scheduled_on(house.installation.rules, house.calendar)
        self._agenda[max(day, house.today)].append(partial(self._close, month))

    def _play(self):
        house = self.house
        while self._agenda:
            house.move_to(min(self._agenda))
            events = self._agenda.pop(house.today)
            for event in events:
                event()
            if any(getattr(event, "func", None) != self._close for event in events):
                if not house.calm:
                    self._mischief.begin_day()
                    self._retelling.begin_day()
                self._work()

    def _work(self):
        try:
            self._at_work = True
            self._treasury_works()
        except Restored:
            self._recover()
        finally:
            self._at_work = False

    def _treasury_works(self):
        self._treasurer.work()

    def _recover(self):
        """Follow the manual, while nothing else goes wrong."""
        house, context = self.house, self.house.context()
        house.calm = True
        if month := self._restores.last_close:
            close = partial(
                close_next, context=context, name=PORTFOLIO, through=month, backdate=True
            )
            house.transact("close again", close, month)
        self._treasurer.reconcile_after_a_restore()
        self._restores.load_cfdis()
        self._outsiders.invoice_again()
        self._treasurer.resume()
        assert not house.read(is_restored, PORTFOLIO), "payments do not resume"
        house.stamp()
        house.calm = False

    def _after_a_step(self):
        self._check_the_bank()
        self._restores.after_a_step(may_restore=self._at_work)

    def _close(self, month, close=None):
        house = self.house
        if month != MONTHS[0] and not house.calm and self._dice.chance(0.25):
            # The deepest cut turns the statements round: sellers pay, and buyers are paid.
            factor = self._dice.choice(["1.0371", "0.9713", "0.9713", "0.2117"])
            house.note("a corrected price", factor)
            house.load(self._portfolio.corrected(factor))
        context = house.context()
        self._restores.before_a_close(month)
        if close:
            close(Period(month))
        else:
            house.transact("close", lambda tx: close_next(tx, context, PORTFOLIO, month), month)
            house.stamp()
        lines = house.read(lambda tx: list(listings.lines(tx, PORTFOLIO, period=str(month))))
        assert lines, f"{month} has no statements"
        dates = Dates.counted(house.today, house.today, context.rules.deadlines, house.calendar)
        self._outsiders.answer(list(bills_of(lines)), dates)
        self._agenda[dates.house_pays].append(partial(house.note, "pay day"))

    def _check_the_bank(self):
        self._dues.check(self.house.bank.payments())
        files = self.house.bank.files_received()
        assert len(set(files)) == len(files), f"the bank was given a file twice: {files}"

    def _loose_ends(self):
        read = self.house.read
        pending = partial(orders, status=["planned", "approved", "sent", "accepted"])
        return [
            *self._dues.unsettled(self.house.bank.payments()),
            *(f"{item.folio} is open by {item.open}" for item in read(open_items, PORTFOLIO)),
            *(f"{order.id} is {order.status}" for order in read(pending, PORTFOLIO)),
            *(
                f"{line}: {line.note}"
                for line in read(partial(bank_lines, matched=False), PORTFOLIO)
            ),
        ]

    def _check_the_end(self):
        house = self.house
        in_ledger = house.read(balances, PORTFOLIO).of(accounts.BANK)
        at_bank = house.bank.balance(TRUST)
        assert in_ledger == at_bank, f"the ledger has {in_ledger:,}, and the bank {at_bank:,}"
        assert not house.read(why_stopped, PORTFOLIO)
        house.stamp()
        at_pac = Store(pac_folder(house)).records()
        valid = {n.uuid for n in at_pac if (n.issuer, n.state) == (HOUSE.rfc, "valid")}
        stray = valid - {each.uuid for each in house.read(issued, PORTFOLIO, state=["stamped"])}
        assert not stray, f"the PAC has valid CFDIs that the books do not: {stray}"
        faults = [fault for finding in house.read(verify) for fault in finding.faults]
        assert not faults, faults
        house.note("the end", f"with {at_bank} at the bank")


class ByHand(Simulation):
    """The same storm, with a bank that has no SFTP."""

    treasurer = Courier


class LedByToday(Simulation):
    """The same storm, met by a treasury that has no plan of its own. Today must end empty."""

    # A slip that nobody has noticed is no task.
    slips = False

    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self._follower = Follower(
            self.house, self._outsiders, self._treasurer, self._clerk, self._close_as_told
        )

    def _schedule(self, month):
        house = self.house
        day = Period(month).scheduled_on(house.installation.rules, house.calendar)
        self._agenda[day].append(partial(house.note, "statement day"))

    def _treasury_works(self):
        self._follower.work()

    def _close_as_told(self, period, close):
        """No restore comes between a close and the parties' hearing of it."""
        at_work, self._at_work = self._at_work, False
        self._close(Month.parse(period), close)
        self._at_work = at_work

    def _drain(self):
        house = self.house
        house.calm = True
        house.note("the faults stop")
        self._mischief.stop()
        while Month.of(house.today) <= MONTHS[-1]:
            self._play()
            house.move_to(house.calendar.add(house.today, 1))
            self._follower.work()
            listed = self._follower.today()
            # A seller whose invoice came late is paid a month later, and until then is no task.
            to_come = [n for n in house.read(open_items, PORTFOLIO) if n.due_on > house.today]
            if not (listed or self._agenda or to_come):
                assert not self._loose_ends(), f"Today is empty, but {self._loose_ends()}"
                house.note("Today is empty")
                return
        raise AssertionError(f"Today is never empty: {listed}, {self._loose_ends()}")
