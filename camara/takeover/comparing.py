"""Comparing another system's lines with ours, over the periods that its table covers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from camara.core.errors import Faults, InputError
from camara.core.messages import say
from camara.core.money import ZERO
from camara.db.database import Tx
from camara.folios import Ful, parse_folio
from camara.folios.reading import AnyFul
from camara.integrations.tables.specs_takeover import BILLED_CHARGES, BILLED_LINES
from camara.registry.listed_rows import Listed, read_rows
from camara.registry.loading import Source
from camara.takeover.billed import period_of


@dataclass(frozen=True, slots=True)
class Mismatch:
    """An amount is missing where that side has no such line. `difference` is ours less theirs."""

    ful: str
    problem: str
    row: int | None
    theirs: Decimal | None
    ours: Decimal | None
    difference: Decimal
    their_iva: Decimal | None
    our_iva: Decimal | None
    # Each step of our formula, as its name, its formula, its numbers and its value.
    steps: Sequence[Sequence[str]] = ()

    @property
    def workings(self) -> str:
        return "; ".join(" = ".join(dict.fromkeys(step)) for step in self.steps)


@dataclass(frozen=True, slots=True)
class Comparison:
    periods: Sequence[str]
    lines: int
    mismatches: Sequence[Mismatch]


@dataclass(frozen=True, slots=True)
class _Ours:
    ful: str
    contract: int
    period: str
    code: str
    version: int
    # The period of the statement that carries it.
    carried_in: str
    amount: Decimal
    iva: Decimal


_OURS = """
SELECT ful, l.contract, l.period, code, version, s.period AS carried_in, amount, iva
FROM statement_line l JOIN statement s USING (portfolio, fuec, close)
WHERE portfolio = :portfolio ORDER BY l.period, l.contract, code, version
"""


def compare(tx: Tx, portfolio: str, source: Source) -> Comparison:
    """Compare line by line if the table has FULs, and otherwise each charge over its versions."""
    tables = read_rows([source], (BILLED_LINES, BILLED_CHARGES))
    by_ful, by_code = (tables.get(each.name, []) for each in (BILLED_LINES, BILLED_CHARGES))
    if bool(by_ful) == bool(by_code):
        raise InputError("{} must hold lines, all by FUL or all by code.", source.name)
    ours = tx.all(_Ours, _OURS, portfolio=portfolio)
    periods, pairs = _by_ful(portfolio, by_ful, ours) if by_ful else _by_code(by_code, ours)
    found = list(filter(None, (_mismatch(*pair) for pair in pairs)))
    sql = "SELECT ful, steps FROM statement_line WHERE portfolio = :p AND ful = ANY(:fuls)"
    steps = dict(map(tuple, tx.rows(sql, p=portfolio, fuls=[each.ful for each in found])))
    with_steps = [replace(each, steps=steps.get(each.ful, ())) for each in found]
    return Comparison(sorted(periods), len(pairs), with_steps)


_Pair = tuple[str, Listed | None, _Ours | None]


def _by_ful(
    portfolio: str, rows: Sequence[Listed], ours: Sequence[_Ours]
) -> tuple[set[str], list[_Pair]]:
    """A correction does not make the table cover the period that it corrects."""
    faults, theirs, periods = Faults(), dict[str, Listed](), set[str]()
    known = {each.ful: each for each in ours}
    for row in rows:
        try:
            ful = _ful_of(portfolio, row.text("ful"))
        except InputError as error:
            faults.add(row.fault("ful", error.args[0]))
            continue
        if (other := theirs.setdefault(str(ful), row)) is not row:
            faults.add(row.fault("ful", say("{}, row {}, has it too", other.file, other.row)))
        if line := known.get(str(ful)):
            periods.add(line.carried_in)
        elif isinstance(ful, Ful) and not ful.version:
            periods.add(str(period_of(ful.statement)))
    faults.raise_if_any()
    fuls = dict.fromkeys([*theirs, *(each.ful for each in ours if each.carried_in in periods)])
    return periods, [(ful, theirs.get(ful), known.get(ful)) for ful in fuls]


def _ful_of(portfolio: str, text: str) -> AnyFul:
    folio = parse_folio(text)
    if not isinstance(folio, AnyFul) or folio.statement.portfolio != portfolio:
        raise InputError("it is no line of {}", portfolio)
    return folio


def _by_code(rows: Sequence[Listed], ours: Sequence[_Ours]) -> tuple[set[str], list[_Pair]]:
    theirs = {(n.text("period"), int(n.text("contract")), n.text("code")): n for n in rows}
    periods, sums = {period for period, _, _ in theirs}, dict[tuple[str, int, str], _Ours]()
    for line in (each for each in ours if each.period in periods):
        key = line.period, line.contract, line.code
        before = sums.get(key, replace(line, amount=ZERO, iva=ZERO))
        sums[key] = replace(line, amount=before.amount + line.amount, iva=before.iva + line.iva)
    return periods, [
        (
            sums[key].ful if key in sums else "{} {:03} {}".format(*key),
            theirs.get(key),
            sums.get(key),
        )
        for key in sorted(theirs.keys() | sums.keys())
    ]


def _mismatch(ful: str, row: Listed | None, line: _Ours | None) -> Mismatch | None:
    """A line of zero is as good as none."""
    theirs, their_iva = (row.amount("amount"), row.amount_if_any("iva")) if row else (None, None)
    ours, our_iva = (line.amount, line.iva) if line else (None, None)
    difference = (ours or ZERO) - (theirs or ZERO)
    if not difference and their_iva in (None, our_iva or ZERO):
        return None
    problem = say("the amount differs") if difference else say("the IVA differs")
    if not (row and line):
        problem = say("only in the file") if row else say("only in our books")
    return Mismatch(
        ful, problem, row.row if row else None, theirs, ours, difference, their_iva, our_iva
    )
