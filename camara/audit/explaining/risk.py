"""Explaining a draw, a collateral call, a default, a bad debt or an instrument."""

from collections.abc import Iterator

from camara.audit.explaining.sections import Evidence, Section, formula
from camara.core.messages import say
from camara.payments.bank_lines import LINE_NAME
from camara.payments.verdicts import Match
from camara.rulebooks import rulebook_of
from camara.rulebooks.daily.bad_debt import SECTION

_THIS = "portfolio = :portfolio AND number = :number"
_OF_DEFAULT = "portfolio = :portfolio AND default_number = :number"
_DRAW = """
SELECT drawn_on AS date, 'INCUMPLIMIENTO-' || default_number AS cause, requested_by, decided_by
FROM draw d JOIN request r ON r.number = request WHERE portfolio = :portfolio AND d.number = :number
"""
_PARTS = """
SELECT 'DISPOSICION-' || draw AS folio, (ARRAY[
    'guarantee', 'own contribution', 'credit line', 'reserve fund', 'other side'
])[layer] AS layer, 'GARANTIA-' || instrument AS instrument, lender, amount, received, owed
FROM draw_part p WHERE portfolio = :portfolio AND {} ORDER BY number
"""
_SHARES = "SELECT 'REPARTO-' || number FROM draw_part WHERE portfolio = :portfolio AND draw = :n"
_CURVES = f"""
SELECT DISTINCT ON (curve, system, year) curve, system, as_of, year, price, name AS file,
       file_row AS row
FROM collateral_call c JOIN price_curves p ON as_of <= c.made_on AND version <= c.input_version
JOIN input_file f ON f.id = p.version
WHERE {_THIS} AND year >= extract(year FROM made_on) AND CAST(steps AS text) LIKE '%at_market%'
ORDER BY curve, system, year, as_of DESC, version DESC
"""
_DEBTS = f"""
SELECT folio, due_on, total, open FROM defaulted_item JOIN open_item USING (portfolio, folio)
WHERE {_OF_DEFAULT} ORDER BY 2, 1
"""
_EVENTS = f"""
SELECT day AS date, event, amount, party AS lender, actor FROM default_event
WHERE {_OF_DEFAULT} ORDER BY id
"""
_BAD_DEBT = f"""
SELECT party, 'INCUMPLIMIENTO-' || default_number AS cause, declared_on, amount,
       balance AS debts_to_charge, purchases_mwh, recovered, charged, input_version
FROM bad_debt WHERE {_THIS}
"""
_LEVIES = """
SELECT period, outstanding AS to_charge, count(*) AS lines, -sum(amount) AS charged
FROM bad_debt_levy JOIN statement_line USING (close)
WHERE portfolio = :portfolio AND debt = :number AND against = 'fund'
GROUP BY close, 1, 2 ORDER BY close
"""
_INSTRUMENT = f"""
SELECT party, contract, kind, purpose, currency AS commodity, balance AS amount,
       issuer AS issued_by, rating, reference, expires_on FROM instrument WHERE {_THIS}
"""
_MOVEMENTS = """
SELECT moved_on AS date, kind, amount, cause FROM instrument_movement m
JOIN journal_entry e USING (portfolio, cause)
WHERE portfolio = :portfolio AND instrument = :number AND idempotency_key = entry_key ORDER BY seq
"""


def draw(evidence: Evidence, number: str, _: bool) -> Iterator[Section]:
    """The arithmetic is what the proposal recorded when it was approved."""
    folio = f"DISPOSICION-{number}"
    yield evidence.section("Draw", _DRAW, number=number)
    yield _formula(evidence, "draw", number, rulebook_of(evidence.portfolio).draws_under)
    yield evidence.section(say("Who pays"), _PARTS.format("draw = :number"), number=number)
    paid = "SELECT folio, amount FROM application WHERE portfolio = :portfolio AND cause = :folio"
    yield evidence.section(say("What it paid"), paid, folio=folio)
    sql = f"SELECT {LINE_NAME} FROM bank_line WHERE portfolio = :portfolio AND subject = :folio"
    lines = evidence.column(f"{sql} AND kind = '{Match.COVER}'", folio=folio)
    yield evidence.postings([folio, *lines, *evidence.column(_SHARES, n=number)])
    yield evidence.bank_lines(lines)


def call(evidence: Evidence, number: str, _: bool) -> Iterator[Section]:
    shown = "party, contract, purpose, made_on, due_on, amount, met_on, input_version"
    yield evidence.section(
        "Call", f"SELECT {shown} FROM collateral_call WHERE {_THIS}", number=number
    )
    yield _formula(evidence, "collateral_call", number, "Guide 5.6, 6.7")
    yield evidence.section("Input: price_curves", _CURVES, number=number)


def default(evidence: Evidence, number: str, _: bool) -> Iterator[Section]:
    shown = "party, contract, kind, opened_on, cured_on, written_off_on"
    yield evidence.section(
        "Default", f"SELECT {shown} FROM party_default WHERE {_THIS}", number=number
    )
    yield evidence.section("Documents", _DEBTS, number=number)
    yield evidence.section(say("What happened"), _EVENTS, number=number)
    drawn = _PARTS.format(f"draw IN (SELECT number FROM draw WHERE {_OF_DEFAULT})")
    yield evidence.section(say("Who pays"), drawn, number=number)
    yield evidence.postings([f"INCUMPLIMIENTO-{number}"])


def bad_debt(evidence: Evidence, number: str, _: bool) -> Iterator[Section]:
    """The days shown are those charged at its price."""
    debt = evidence.section(say("Bad debt"), _BAD_DEBT, number=number)
    yield debt
    yield _formula(evidence, "bad_debt", number, SECTION)
    yield evidence.section(say("Charged on"), _LEVIES, number=number)
    yield evidence.postings([str(row["cause"]) for row in debt.rows])


def instrument(evidence: Evidence, number: str, _: bool) -> Iterator[Section]:
    yield evidence.section("Collateral", _INSTRUMENT, number=number)
    yield evidence.section("Movements", _MOVEMENTS, number=number)


def _formula(evidence: Evidence, table: str, number: str, section: str) -> Section:
    [steps] = evidence.column(f"SELECT steps FROM {table} WHERE {_THIS}", number=number)
    return formula(section, steps)
