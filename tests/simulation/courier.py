"""A treasurer who carries the files, and who loses some, forgets to say so, and asks twice."""

from functools import partial

from camara.app.exchange import download
from camara.app.importing import import_files
from camara.core.errors import InputError
from camara.payments import inbox, outbox
from camara.payments.orders import runs
from camara.registry.loading import Source
from tests.simulation.house import PLANNER
from tests.simulation.mortal import IN_A_SYNC
from tests.simulation.treasurer import Treasurer

ERRANDS = ["lose the file", "forget to say so", "say so twice", None, None]


class Courier(Treasurer):
    def __init__(self, *arguments, **keywords):
        super().__init__(*arguments, **keywords)
        self._errands = self._dice.deck(ERRANDS)

    def sync(self):
        self._bring_statements()
        for run in self._house.read(partial(runs, delivery=["queued"]), self._portfolio):
            self._mischief.meet_delivery([order.payment.clabe for order in run.orders])
            self._carry(run, None if self._house.calm else next(self._errands))
        self._bring_statements()
        return super().sync()

    def _carry(self, run, errand):
        house, context = self._house, self._house.context(PLANNER.name)
        take = partial(download, house.installation, context, self._portfolio, run.number)
        if not (file := house.insist("download", take, run, IN_A_SYNC)):
            return
        assert not house.insist("download again", take, run), "a file was given out twice"
        house.note(errand or "an errand with no slip")
        if errand == "lose the file":
            return
        house.bank.upload(*file)
        house.note("upload", file[0])
        said = {"portfolio": self._portfolio, "number": run.number, "on": None, "receipt": ""}
        for _ in range({"forget to say so": 0, "say so twice": 2}.get(errand, 1)):
            house.transact("uploaded", partial(outbox.confirm_upload, context=context, **said), run)

    def _bring_statements(self):
        """Import each file of the bank's that the books lack, and always its latest statement."""
        house = self._house
        house.bank.process()
        house.bank.cut_statements()
        known = {each.sha256 for each in house.read(inbox.files)}
        paths = sorted(house.bank.store.downloads.iterdir())
        sources = [Source.holding(each.name, each.read_bytes()) for each in paths]
        latest = [each for each in sources if "camt053" in each.name][-1:]
        for source in (each for each in sources if each.sha256 not in known or each in latest):
            read = partial(import_files, context=house.context(PLANNER.name), sources=[source])
            try:
                house.transact("import a bank file", read, source.name)
            except InputError as refusal:
                house.note("a bank file is refused", str(refusal))
