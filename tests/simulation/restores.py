"""A backup at any step, a restore at any later one, and the manual's way back from it."""

from camara.app.importing import import_all
from camara.core.errors import InputError
from camara.db import backups
from camara.invoicing.outbox import issued
from camara.payments.stop import AFTER_RESTORE
from camara.registry.loading import Source
from camara.sandbox.identity import HOUSE, sandbox_pac, with_identity
from camara.sandbox.pac.store import Store
from tests.simulation.dice import Dice
from tests.support.little_book import PORTFOLIO


class Restored(BaseException):
    """The books have just gone back, so whatever treasury was doing is over."""


class Restores:
    """The backup is no older than the last close, so at most that one is lost."""

    def __init__(self, house, url, *, ever):
        self._house, self._url, self._dice = house, url, Dice(house.seed, "restores")
        self._file = house.installation.settings.home / "backup.dump"
        # The steps left until the backup, and then until the restore. A third of seeds have none.
        self._countdown = [self._dice.randint(1, 45), self._dice.randint(1, 25)]
        self._is_over = house.seed % 3 == 0 or not ever
        self.last_close = None

    def before_a_close(self, month):
        self.last_close = month
        if not self._is_over and (self._file.exists() or self._dice.chance(0.2)):
            self._back_up()

    def after_a_step(self, *, may_restore):
        if self._is_over or self._house.calm:
            return
        stage = self._file.exists()
        self._countdown[stage] -= 1
        if self._countdown[stage] > 0:
            return
        if not stage:
            self._back_up()
        elif may_restore:
            self._is_over = True
            self._house.note("a restore")
            self._house.database.close()
            backups.restore(self._url, self._file, after=(), then=AFTER_RESTORE)
            raise Restored

    def load_cfdis(self):
        """Import what the PAC's portal lists, and cancel there what the books turn away."""
        house = self._house
        pac, here = sandbox_pac(house.installation.settings), with_identity(house.installation)
        known = {each.uuid for each in house.read(issued, PORTFOLIO)}
        for record in Store(pac_folder(house)).records():
            if (record.issuer, record.state) == (HOUSE.rfc, "valid") and record.uuid not in known:
                source = Source.holding(f"{record.folio}.xml", record.xml.encode())
                try:
                    import_all(here, house.context(), [source])
                    house.note("a CFDI is loaded again")
                except InputError:
                    if record.type != "P":
                        raise
                    house.note("a lost complement is cancelled")
                    pac.cancel_directly(record.uuid)

    def _back_up(self):
        self._house.note("a backup")
        self._file.unlink(missing_ok=True)
        backups.back_up(self._url, self._file)


def pac_folder(house):
    return house.installation.settings.home / "sandbox" / "pac"
