"""Finding what a name stands for, and gathering its explanation."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches

from camara import archive
from camara.audit.explaining import risk
from camara.audit.explaining.inputs import ExplainedLine, explained_lines, input_sections
from camara.audit.explaining.sections import Evidence, Section, citation, formula
from camara.core.errors import InputError, NotFoundError, RefusedError
from camara.core.messages import say
from camara.db.database import Tx
from camara.folios import parse_folio
from camara.payments.bank_lines import LINE_NAME
from camara.registry.contracts import trust_accounts
from camara.rulebooks.monthly.statement_xml import annex_in
from camara.settlement.long_term.annexes import SELLERS_PARTS

_LONGEST_NAME = 60
_MOST_CANDIDATES = 2000


@dataclass(frozen=True, slots=True)
class Explanation:
    name: str
    kind: str
    portfolio: str
    sections: list[Section]


def explain(
    tx: Tx, typed: str, portfolio: str | None = None, *, every_row: bool = False
) -> Explanation:
    """A FUEC, FUF or FUL; a bank line such as B12; a refund, draw, call or order; or a UUID."""
    name = "".join(typed.upper().split())[:_LONGEST_NAME]
    with suppress(InputError):
        name = str(parse_folio(name))
    portfolios = [portfolio] if portfolio else list(trust_accounts(tx))
    for kind, (query, gather) in _KINDS.items():
        found = {
            each: subject
            for each in portfolios
            for subject in Evidence(tx, each).column(query, name=name)
        }
        if len(found) > 1:
            raise RefusedError(
                "{} each have a {}. Say which with --portfolio.", " and ".join(found), name
            )
        for owner, subject in found.items():
            sections = gather(Evidence(tx, owner), subject, every_row)
            return Explanation(name, kind, owner, [each for each in sections if each.rows])
    nearest = _nearest(tx, portfolios, name)
    raise NotFoundError(
        say("There is no {!r}.", typed)
        + (say(" The nearest are: {}.", ", ".join(nearest)) if nearest else "")
    )


def explain_to_party(tx: Tx, portfolio: str, line: ExplainedLine) -> Explanation:
    """Explain a line as to an auditor, but with nothing of another party's."""
    evidence = Evidence(tx, portfolio)
    sections = [
        *_calculation(evidence, line),
        *_built_on(evidence, line, _OWN_LINES),
        Section(
            say("Each seller's part"),
            [*_sellers_parts(evidence, line)] if _uses(line, _SELLERS) else [],
        ),
        *input_sections(evidence, line, every_row=False, for_its_party=True),
    ]
    return Explanation(line.ful, "line", portfolio, [each for each in sections if each.rows])


def _sellers_parts(evidence: Evidence, line: ExplainedLine) -> Iterator[dict[str, object]]:
    """Yield what a buyer's statement has in its annex. That is only of its own period."""
    sql = "SELECT xml FROM issued_statement JOIN issued_document USING (portfolio, fuec, close) "
    sql += "WHERE portfolio = :portfolio AND (fuf, close, period) = (:fuf, :close, :period)"
    for xml in evidence.column(sql, fuf=line.fuf, close=line.close, period=line.period):
        annex = annex_in(archive.fetch(evidence.tx, xml), SELLERS_PARTS)
        if annex and line.code in annex.columns:
            place = annex.columns.index(line.code)
            yield from ({"contract": row[0], "amount": Decimal(row[place])} for row in annex.rows)


def _line(evidence: Evidence, ful: str, every_row: bool) -> Iterator[Section]:
    [line] = explained_lines(evidence.tx, evidence.portfolio, ful)
    yield from _calculation(evidence, line)
    yield from _built_on(evidence, line, _BUILT_ON)
    yield from input_sections(evidence, line, every_row=every_row)
    yield from evidence.of_items([line.fuf])


def _calculation(evidence: Evidence, line: ExplainedLine) -> Iterator[Section]:
    cited = {"section": citation(line.section)}
    shown = ("ful", "name", "period", "amount", "iva", "fuf", "section", "rules")
    yield Section("Line", [{name: getattr(line, name) for name in shown} | cited])
    yield formula(line.section, line.steps)
    yield evidence.section("Versions", _VERSIONS, **_key(line))


def _built_on(evidence: Evidence, line: ExplainedLine, terms: Iterable[str]) -> Iterator[Section]:
    for title, condition in (_BUILT_ON[term] for term in terms if _uses(line, term)):
        yield evidence.section(title, _AS_THEY_STOOD.format(condition), **_key(line))


def _uses(line: ExplainedLine, term: str) -> bool:
    return any(term in formula for _, formula, _, _ in line.steps)


def _key(line: ExplainedLine) -> dict[str, object]:
    return {
        "period": line.period,
        "contract": line.contract,
        "code": line.code,
        "close": line.close,
    }


def _document(evidence: Evidence, fuf: str, _: bool) -> Iterator[Section]:
    yield evidence.section("Document", _DOCUMENTS.format("fuf"), folio=fuf)
    yield evidence.section("Lines", _LINES.format("fuf"), folio=fuf)
    yield from evidence.of_items([fuf])


def _statement(evidence: Evidence, fuec: str, _: bool) -> Iterator[Section]:
    yield evidence.section("Statement", _STATEMENTS, folio=fuec)
    yield (documents := evidence.section("Documents", _DOCUMENTS.format("fuec"), folio=fuec))
    yield evidence.section("Lines", _LINES.format("fuec"), folio=fuec)
    yield from evidence.of_items([str(row["fuf"]) for row in documents.rows], [fuec])


def _bank_line(evidence: Evidence, name: str, _: bool) -> Iterator[Section]:
    yield evidence.bank_lines([name])
    yield (paid := evidence.section(say("What it paid"), _PAID_BY_LINE, line=name))
    folios = [row["folio"] for row in paid.rows]
    yield evidence.section(
        "Lines", _LINES.replace("{} = :folio", "fuf = ANY(:folios)"), folios=folios
    )
    yield evidence.postings([name])


def _other_item(evidence: Evidence, folio: str, _: bool) -> Iterator[Section]:
    item = "FROM open_item WHERE portfolio = :portfolio AND folio = :folio"
    yield evidence.section("Item", f"SELECT folio, party, side, total, open {item}", folio=folio)
    recorded = "SELECT steps FROM penalty_item WHERE portfolio = :portfolio AND folio = :folio"
    for steps in evidence.column(recorded, folio=folio):
        yield formula("Guide 3.7", steps)
    yield from evidence.of_items([folio])


def _paid_or_invoiced(evidence: Evidence, folio: str, every_row: bool) -> Iterator[Section]:
    is_document = evidence.column(_KINDS["document"][0], name=folio)
    return (_document if is_document else _other_item)(evidence, folio, every_row)


def _nearest(tx: Tx, portfolios: list[str], name: str) -> list[str]:
    """Among the folios that share a part with it: a slip rarely touches all three."""
    table, column = ("issued_line", "ful") if len(name) > 20 else ("issued_document", "fuf")
    columns = (
        [(table, column)] if len(name) > 20 else [(table, column), ("issued_statement", "fuec")]
    )
    parts = [re.sub("[^A-Z0-9]", "", part) for part in (name[:7], name[7:11], name[11:17])]
    candidates = [
        folio
        for table, column in columns
        for folio in tx.column(
            f"SELECT {column} FROM {table} WHERE portfolio = ANY(:portfolios) ORDER BY "
            f"(SELECT count(*) FROM unnest(CAST(:parts AS text[])) p "
            f"WHERE strpos({column}, p) > 0) DESC, close DESC LIMIT {_MOST_CANDIDATES}",
            portfolios=portfolios,
            parts=parts,
        )
    ]
    return get_close_matches(name, sorted(set(candidates)), 5, 0.5)


def _exists(table: str, column: str, gives: str = "") -> str:
    named = f"portfolio = :portfolio AND {column} = :name"
    return f"SELECT DISTINCT {gives or column} FROM {table} WHERE {named}"


_CFDI_OF = """
SELECT coalesce((
    SELECT min(folio) FROM application a
    WHERE (a.portfolio, a.entry_key) = (c.portfolio, c.entry_key)
), folio) FROM cfdi_issued c WHERE portfolio = :portfolio AND :name IN (uuid, folio)
UNION SELECT coalesce(r.fuf, p.fuf) FROM cfdi_received r
LEFT JOIN cfdi_payment p ON p.complement = number
WHERE r.portfolio = :portfolio AND uuid = :name AND coalesce(r.fuf, p.fuf) IS NOT NULL
"""

_KINDS: dict[str, tuple[str, Callable[[Evidence, str, bool], Iterator[Section]]]] = {
    "line": (_exists("issued_line", "ful"), _line),
    "document": (_exists("issued_document", "fuf"), _document),
    "statement": (_exists("issued_statement", "fuec"), _statement),
    "bank line": (_exists("bank_line", LINE_NAME), _bank_line),
    "item": (_exists("open_item", "folio"), _other_item),
    "draw": (_exists("draw", "'DISPOSICION-' || number", "number"), risk.draw),
    "call": (_exists("collateral_call", "'LLAMADA-' || number", "number"), risk.call),
    "default": (_exists("party_default", "'INCUMPLIMIENTO-' || number", "number"), risk.default),
    "bad debt": (_exists("bad_debt", "'INCOBRABLE-' || number", "number"), risk.bad_debt),
    "collateral": (_exists("instrument", "'GARANTIA-' || number", "number"), risk.instrument),
    "order": (_exists("payment_order", "id", "folio"), _paid_or_invoiced),
    "CFDI": (_CFDI_OF, _paid_or_invoiced),
}

_STATEMENTS = """
SELECT fuec, s.period, party, s.issued_on, net, due_on, closed_by, input_version,
       x.reason AS cancelled_for, xml AS file
FROM issued_statement s JOIN closed_period USING (portfolio, close)
LEFT JOIN cancellation x USING (portfolio, fuec, close)
WHERE portfolio = :portfolio AND fuec = :folio ORDER BY close
"""

_DOCUMENTS = """
SELECT fuf, fuec, amount, iva, due_on, reason AS cancelled_for, CASE WHEN reason IS NULL THEN (
    SELECT open FROM open_item i WHERE (i.portfolio, i.folio) = (d.portfolio, d.fuf)
) END AS open
FROM issued_document d LEFT JOIN cancellation USING (portfolio, fuec, close)
WHERE portfolio = :portfolio AND {} = :folio ORDER BY close, fuf
"""

_LINES = """
SELECT ful, fuf, name, amount, iva, section,
       steps -> -1 ->> 1 AS formula, steps -> -1 ->> 2 AS numbers
FROM statement_line WHERE portfolio = :portfolio AND {} = :folio ORDER BY fuf, ful
"""

_VERSIONS = """
SELECT ful, fuf, issued_on, amount AS billed, amount_now AS stood_at, input_version,
       reason AS cancelled_for
FROM issued_line l JOIN closed_period c USING (portfolio, close)
LEFT JOIN cancellation USING (portfolio, fuec, close)
WHERE portfolio = :portfolio AND (l.period, contract, code) = (:period, :contract, :code)
ORDER BY close
"""

# Other lines, each in the version that stood at a close.
_AS_THEY_STOOD = """
SELECT DISTINCT ON (period, contract, code) ful, name, amount_now AS amount
FROM issued_line l LEFT JOIN cancellation USING (portfolio, fuec, close)
WHERE portfolio = :portfolio AND close <= :close AND coalesce(cancelled_in > :close, true) AND {}
ORDER BY period, contract, code, close DESC
"""

_SELLERS = "sellers_total"
_BUILT_ON = {
    _SELLERS: (
        say("The sellers' lines"),
        "period = :period AND code = :code AND contract IN "
        "(SELECT contract FROM seller_contracts WHERE portfolio = :portfolio)",
    ),
    "line amount": (
        say("The lines that it is a fee on"),
        "period = :period AND contract = :contract AND against = 'parties'",
    ),
    "paid_monthly": (
        say("The year's monthly lines"),
        "period LIKE :period || '-%' AND contract = :contract AND against = 'parties'",
    ),
}

_OWN_LINES = [term for term in _BUILT_ON if term != _SELLERS]
_PAID_BY_LINE = """
SELECT folio, kind, amount FROM application WHERE portfolio = :portfolio AND cause = :line
UNION ALL SELECT folio, 'order ' || id, amount FROM payment_order
WHERE portfolio = :portfolio AND debit = :line
UNION ALL SELECT folio, side, total FROM open_item
WHERE portfolio = :portfolio AND fuec IS NULL AND split_part(folio, '-', 2) = :line
"""
