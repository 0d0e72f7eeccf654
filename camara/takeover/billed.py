"""The lines that were really billed in history: reading them, and checking that they were kept."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from camara.billing import listings
from camara.billing.history import BilledLine
from camara.core.calendar import Month
from camara.core.errors import Faults, InputError
from camara.core.messages import say
from camara.db.database import Tx
from camara.folios import Fuec, Fuf, Ful
from camara.integrations.tables.specs_takeover import BILLED_CHARGES, BILLED_LINES
from camara.registry.listed_rows import Listed
from camara.settlement.long_term.contracts import Portfolio
from camara.settlement.periods import Period
from camara.takeover.folder import Folder


@dataclass(frozen=True, slots=True)
class Billed:
    listed: Listed
    ful: Ful
    line: BilledLine

    @property
    def column(self) -> str:
        return "ful" if self.listed.text("ful") else "code"


def period_of(folio: Fuec | Fuf) -> Period:
    """A folio names the month after its period."""
    return Period(Month(folio.year, folio.month) - 1, folio.annual)


def read_billed(folder: Folder, portfolio: Portfolio, history: Sequence[Period]) -> list[Billed]:
    faults, found = Faults(), dict[str, Billed]()
    for listed in (*folder.rows(BILLED_LINES), *folder.rows(BILLED_CHARGES)):
        column = "ful" if listed.text("ful") else "contract"
        try:
            billed = _billed(listed, portfolio, history)
        except InputError as error:
            faults.add(listed.fault(column, error.args[0]))
            continue
        other = found.setdefault(str(billed.ful), billed).listed
        if other is not listed:
            faults.add(listed.fault(column, say("{}, row {}, has it too", other.file, other.row)))
    faults.raise_if_any()
    return list(found.values())


def check_kept(tx: Tx, portfolio: str, billed: Sequence[Billed]) -> None:
    """Refuse any line that history does not now hold just as it was listed."""
    faults, kept = Faults(), {each.ful: each for each in listings.lines(tx, portfolio)}
    for each in (each for each in billed if each.line.amount):
        ours, fuf = kept.get(str(each.ful)), each.listed.text("fuf")
        if ours is None or ours.amount != each.line.amount:
            problem = say(
                "this contract has no such charge in that period, or a version is left out"
            )
            faults.add(each.listed.fault(each.column, problem))
        elif fuf and fuf != ours.fuf:
            faults.add(each.listed.fault("fuf", say("this line belongs on {}", ours.fuf)))
    faults.raise_if_any()


def not_listed(tx: Tx, portfolio: str, billed: Sequence[Billed]) -> Iterator[listings.ListedLine]:
    """Yield our own lines on the statements of which the folder lists only others."""
    fuls, statements = {str(n.ful) for n in billed}, {n.ful.statement for n in billed}
    for line in listings.lines(tx, portfolio) if billed else ():
        if line.ful not in fuls and Ful.parse(line.ful).statement in statements:
            yield line


def _billed(listed: Listed, portfolio: Portfolio, history: Sequence[Period]) -> Billed:
    parties = {each.contract: each.party for each in portfolio.sellers}
    parties |= {each.contract: each.party for each in portfolio.buyers}
    if listed.text("ful"):
        ful = Ful.parse(listed.text("ful"))
    else:
        contract, period = int(listed.text("contract")), Period.parse(listed.text("period"))
        fuec = period.fuec(portfolio.name, contract, parties.get(contract, "XXXX"))
        ful = fuec.line(listed.text("code"))
    fuec = ful.statement
    if (fuec.portfolio, fuec.key) != (portfolio.name, parties.get(fuec.contract)):
        raise InputError("{} has no such contract, or it is another party's", portfolio.name)
    if ful.version and not listed.text("fuf"):
        raise InputError("a correction needs the fuf of the document that carried it")
    period = period_of(fuec)
    carried_in = period_of(Fuf.parse(listed.text("fuf"))) if ful.version else period
    for each in (each for each in (period, carried_in) if each not in history):
        raise InputError("{} is no period of the history that is taken over", each)
    if ful.version and carried_in <= period:
        raise InputError("a correction is carried by a later statement than its own")
    amounts = listed.amount("amount"), listed.amount_if_any("iva")
    line = BilledLine(str(period), fuec.contract, ful.code, ful.version, str(carried_in), *amounts)
    return Billed(listed, ful, line)
