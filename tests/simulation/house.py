"""The product under test: its installation, its calendar, and the trail of what was done to it."""

from collections import Counter
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from datetime import datetime, time
from functools import cache
from unittest.mock import patch

from camara.access.users import Role, User
from camara.app.files import find_files
from camara.app.importing import import_files
from camara.app.installation import Installation, Service
from camara.app.invoicing import stamp
from camara.config.rules import load_rules
from camara.config.settings import Settings
from camara.core.errors import RefusedError
from camara.db.database import Database
from camara.integrations.cfdi import Csd
from camara.registry.parties import parties
from camara.sandbox.identity import HOUSE
from camara.sandbox.services import sandbox_bank, with_bank, with_pac
from tests.simulation.dice import Dice
from tests.simulation.mortal import IN_A_TRANSACTION, Killed, Mortal
from tests.simulation.portfolio import AFFILIATE, FIRST_MONTH, STRANGER

FORMATS = ["pain.001.001.03", "pain.001.001.09", "bbva"]
FORMATS_BY_HAND = ["banorte", "santander", "pain.001.001.03", "bbva"]
PLANNER, APPROVER = (User(name, Role.TREASURY) for name in ("planner", "approver"))
_SHARE_OF_STEPS_DOOMED = 0.2


class House:
    # The bank is served for the whole run, and so need not be for each use case.
    simulated = frozenset({Service.BANK})

    def __init__(self, seed, home, url, *, by_hand=False):
        self.by_hand = by_hand
        self.seed, self.trail, self.reached = seed, [], Counter()
        self.today, self.calm = FIRST_MONTH.first_day, False
        self.after_each_step = lambda: None
        self.database, self.bank = Database(url), None
        settings = Settings(home=home, mode="sandbox", house=HOUSE, today=self.today)
        self.installation = Installation(settings, load_rules(home), self.database)
        self.calendar = self.context().calendar
        self._mortal, self._steps, self._imports = Mortal(), 0, 0
        # Each kind of step dies next where it has died least.
        self._deaths = Counter()

    @contextmanager
    def running(self, tables):
        with ExitStack() as stack:
            stack.enter_context(closing(self.database))
            stack.enter_context(self._seeded())
            stack.enter_context(self._mortal.watching())
            # Checking a private key takes as long as a whole sync does.
            stack.enter_context(patch.object(Csd, "load", cache(Csd.load)))
            self.load(tables)
            self.bank = sandbox_bank(self.installation)
            self.installation = stack.enter_context(with_bank(self.installation))
            self._choose_format()
            yield

    def context(self, actor="scheduler"):
        return self.installation.context(actor)

    def move_to(self, day):
        self.today = day
        self._set(today=day)
        self.bank.set_date(day)

    def note(self, event, detail=""):
        self.reached[event] += 1
        self.trail.append(f"{self.today} {event} {detail}".rstrip())

    def read(self, query, *arguments, **keywords):
        with self.database.snapshot() as tx:
            return query(tx, *arguments, **keywords)

    def load(self, tables):
        self._imports += 1
        folder = self.installation.settings.home / f"import-{self._imports}"
        folder.mkdir(parents=True)
        for name, text in tables.items():
            (folder / f"{name}.csv").write_text(text, encoding="utf-8")
        sources = find_files([folder]).sources
        self.transact("import", lambda tx: import_files(tx, self.context(), sources))

    def stamp(self):
        with with_pac(self.installation) as stamping:
            self.insist("stamp", lambda: stamp(stamping, self.context()))

    def transact(self, name, use_case, detail=""):
        def action():
            with self.database.transaction() as tx:
                return use_case(tx)

        return self.insist(name, action, detail, IN_A_TRANSACTION)

    def insist(self, name, action, detail="", hazards=None, *, doomed=False):
        """Does it again after each death, as someone would who cannot tell how far it got."""
        while True:
            try:
                return self._attempt(name, action, detail, hazards, doomed)
            except Killed as death:
                self.note(f"killed {death}")
                self._deaths[name, str(death)] += 1
                self.database.close()  # The next process has connections of its own.
                doomed = False
            finally:
                self.after_each_step()

    def _choose_format(self):
        [(name, bank)] = self.installation.settings.banks.items()
        formats = FORMATS_BY_HAND if self.by_hand else FORMATS
        chosen = {"format": formats[self.seed % len(formats)]}
        self.note(f"files go as {chosen['format']}")
        if self.by_hand:
            clabes = [each.clabe for each in self.read(parties, self.today).values()]
            ids = {
                n: f"P{place}" for place, n in enumerate([*clabes, STRANGER.clabe, AFFILIATE.clabe])
            }
            self.bank.register_payees({name: clabe for clabe, name in ids.items()})
            chosen |= {"channel": "manual", "layout": {"payee_ids": ids}}
        self._set(banks={name: bank.model_copy(update=chosen)})

    def _set(self, **changes):
        settings = self.installation.settings.model_copy(update=changes)
        self.installation = replace(self.installation, settings=settings)

    def _attempt(self, name, action, detail, hazards, doomed):
        self._steps += 1
        self.note(name, detail)
        dice = Dice(self.seed, "step", self._steps)
        doomed = hazards and not self.calm and (doomed or dice.chance(_SHARE_OF_STEPS_DOOMED))
        fatal = {}
        if doomed:
            point = min(hazards, key=lambda each: (self._deaths[name, each], dice.random()))
            fatal = {point: hazards[point]}
        try:
            with self._mortal.exposed(dice, fatal):
                return action()
        except RefusedError as refusal:
            self.note(f"{name} refused", str(refusal))
            return None

    @contextmanager
    def _seeded(self):
        tokens, house = Dice(self.seed, "tokens"), self

        class Clock(datetime):
            @classmethod
            def now(cls, tz=None):
                return datetime.combine(house.today, time(10), tz)

        with (
            patch("secrets.token_hex", lambda size: tokens.randbytes(size).hex()),
            patch("camara.core.calendar.datetime", Clock),
        ):
            yield
