"""The input tables of credit quality. A row that names a guarantor is about it, not the party."""

from collections.abc import Sequence
from decimal import Decimal

from camara.config.rules_credit import grade_of
from camara.core.messages import say
from camara.integrations.tables import identifiers as ids
from camara.integrations.tables import kinds
from camara.integrations.tables.columns import PARTY_NAMES, optional, required
from camara.integrations.tables.model import CellError, Kind, Row, TableSpec
from camara.integrations.tables.sheet import Cell


def _grade(text: str) -> str:
    if grade := grade_of(text):
        return grade
    raise CellError


def name_key(name: str) -> str:
    """A guarantor's name joins rows of three tables, so neither its case nor its spacing counts."""
    return " ".join(name.upper().split())


def _balanced(row: Row, _: Sequence[Cell]) -> Row:
    """Amounts in the wrong columns, or in two units, would otherwise earn an allowance."""
    cells = dict(zip((column.name for column in SPECS[0].columns), row, strict=True))
    for name in ("equity", "fixed_assets", "cash"):
        if Decimal(cells[name] or 0) > Decimal(cells["total_assets"] or 0):
            raise CellError(say("expected no more than the total assets"), name)
    return row


_NAME = Kind("text", "a name", lambda text: name_key(kinds.free_text(text)))
_RATING = Kind(
    "text", say("a long-term rating on the global scale, such as BBB-, Baa3 or NR"), _grade
)
_AGENCY = kinds.choice(
    {
        "S&P": "SP,Standard & Poor's,Standard and Poor's,S&P Global,S&P Global Ratings",
        "Fitch": "Fitch Ratings",
        "Moody's": "Moodys,Moody\N{RIGHT SINGLE QUOTATION MARK}s",
        "HR": "HR Ratings",
        "other": "otra,none,ninguna",
    }
)
_BASIS = kinds.choice({"debt": "deuda", "issuer": "emisor"})
_ENTITY = kinds.choice(
    {
        "company": "empresa",
        "sovereign": "soberano,banco central",
        "public_by_sovereign": "sector público por soberano",
        "public": "sector público",
        "development_bank": "banco de desarrollo",
        "bank": "banco",
        "financial": "institución financiera",
        "project_in_construction": "proyecto preoperativo",
        "project_in_operation": "proyecto en operación",
        "commodity_finance": "financiamiento de productos",
    }
)
_PARTY = required("party", ids.PARTY, *PARTY_NAMES)
_GUARANTOR = optional("guarantor", _NAME, "garante", "garante corporativo")
_SIGNED, _UNSIGNED = kinds.PESOS, kinds.QUANTITY

SPECS: tuple[TableSpec, ...] = (
    TableSpec(
        "financial_statements",
        (
            _PARTY,
            _GUARANTOR,
            required("period_end", kinds.DATE, "fecha de cierre", "cierre"),
            required("months", kinds.between(say("a number of months"), 1, 12), "meses"),
            required("cash", _UNSIGNED, "efectivo", "efectivo y equivalentes"),
            required("short_term_investments", _UNSIGNED, "inversiones de corto plazo"),
            required("receivables", _UNSIGNED, "cuentas por cobrar"),
            required("fixed_assets", _UNSIGNED, "activo fijo", "activos fijos"),
            required("total_assets", _UNSIGNED, "activo total", "total de activos"),
            required("current_liabilities", _UNSIGNED, "pasivo circulante", "pasivo corriente"),
            required("short_term_debt", _UNSIGNED, "deuda de corto plazo", "deuda a corto plazo"),
            required("long_term_debt", _UNSIGNED, "deuda de largo plazo", "deuda a largo plazo"),
            required("subordinated_debt", _UNSIGNED, "deuda subordinada"),
            required("preferred_shares", _UNSIGNED, "acciones preferentes"),
            required("equity", _SIGNED, "capital contable", "patrimonio"),
            required("restricted_cash", _UNSIGNED, "efectivo restringido"),
            required("intangibles", _UNSIGNED, "activos intangibles"),
            required("goodwill", _UNSIGNED, "crédito mercantil", "fondo de comercio"),
            required("high_risk_assets", _UNSIGNED, "activos de alto riesgo"),
            # Only a whole year needs these, and a report refuses a year that lacks one.
            optional("revenue", _UNSIGNED, "ingresos totales", "ingresos"),
            optional("operating_income", _SIGNED, "utilidad de operación"),
            optional("depreciation", _UNSIGNED, "depreciación y amortización", "depreciación"),
            optional("interest_expense", _UNSIGNED, "gastos financieros", "gasto por intereses"),
            optional("net_income", _SIGNED, "utilidad neta"),
            optional("other_noncash_items", _SIGNED, "otras partidas sin efectivo"),
            optional("operating_cash_flow", _SIGNED, "flujo de operación"),
            optional("capital_expenditure", _UNSIGNED, "gastos de capital", "capex"),
            optional("dividends_paid", _UNSIGNED, "dividendos pagados", "dividendos"),
        ),
        key=("party", "guarantor", "period_end"),
        finish=_balanced,
    ),
    TableSpec(
        "ratings",
        (
            _PARTY,
            _GUARANTOR,
            required("agency", _AGENCY, "agencia", "calificadora", "agencia calificadora"),
            required("basis", _BASIS, "tipo de calificación"),
            required("rated_on", kinds.DATE, "fecha de calificación"),
            required("rating", _RATING, "calificación"),
            optional("entity", _ENTITY, "tipo de entidad", "entidad", default="company"),
        ),
        key=("party", "guarantor", "agency", "basis", "rated_on"),
    ),
    TableSpec(
        "market_late_payments",
        (
            _PARTY,
            _GUARANTOR,
            required("market_folio", kinds.TEXT, "folio del mercado"),
            required("due_on", kinds.DATE, "fecha de vencimiento", "vencimiento"),
            optional("withdrawn", kinds.BOOLEAN, "retirado", default="false"),
        ),
        key=("party", "guarantor", "market_folio"),
    ),
)
