"""Treasury's ordinary month, done at the command line and by the scheduler."""

from collections import Counter
from datetime import date
from decimal import Decimal

from camara.core.calendar import BankCalendar
from camara.sandbox.payers import Deposit, debts, deposit
from camara.settlement.periods import Period

CALENDAR = BankCalendar()


class Office:
    def __init__(self, world, outside):
        self.world, self.outside, self.name = world, outside, outside.name
        # What each party has sent to the bank, by the parties' own count.
        self.sent = Counter()

    @property
    def today(self):
        return date.fromisoformat(str(self.world.today))

    def move_to(self, day):
        self.world.today = max(self.today, day)

    def do(self, *command, user="planner"):
        return self.world.ok(*command, "--user", user)

    def agree(self, *command):
        self.do(*command)
        [(number,)] = self.world.sql("SELECT max(number) FROM request")
        self.do("approvals", "approve", number, user="approver")

    def load(self, write, *arguments):
        folder = self.world.write()
        write(folder, *arguments)
        self.world.ok("import", folder)
        return folder

    def jobs(self):
        failed = [n for n in self.world.json("jobs", "run") if n["state"] != "done"]
        assert not failed, failed

    def transfer(self, *transfers):
        deposit(self.world.installation, self.name, transfers)
        for each in transfers:
            self.sent[each.party] += each.amount

    def close(self, month):
        """Return the days on which the buyers pay and the house does."""
        rules = self.world.installation.rules
        for period in Period(month).through(Period(month, annual=month.number == 12)):
            self.move_to(period.scheduled_on(rules, CALENDAR))
            self.jobs()
        self.world.ok("sandbox", "invoice", self.name)
        due = dict(
            self.world.sql(
                "SELECT side = 'receivable', max(due_on) FROM open_item WHERE open > 0 GROUP BY 1"
            )
        )
        return due.get(True, self.today), due.get(False, self.today)

    def collect(self, but=()):
        owed = debts(self.world.installation, self.name)
        self.transfer(*(each for each in owed if each.party not in but))
        self.world.ok("bank", "sync")
        assert (waiting := self.world.json("bank", "lines", self.name, "--waiting")) == [], waiting
        return [each for each in owed if each.party in but]

    def pay(self):
        """The scheduler plans and sends, and a person approves."""
        self.jobs()
        if planned := self.world.sql("SELECT number FROM payment_run WHERE status = 'planned'"):
            self.do("pay", "approve", self.name, planned[0][0], user="approver")
            self.jobs()
            self.world.ok("sandbox", "invoice", self.name)

    def lock_and_file(self, month):
        self.do("accounting", "lock", "--month", month, "--bank-is-quiet")
        self.world.ok("accounting", "sat", "--month", month, "--save", self.world.folder / "sat")
        self.world.ok("accounting", "diot", "--month", month)

    def fund(self, amount):
        self.transfer(Deposit("CDEC", Decimal(amount), "GASTOS"))
