"""The input tables of collateral and exposure."""

from camara.integrations.tables import kinds
from camara.integrations.tables.columns import CONTRACT, PORTFOLIO, SYSTEM, YEAR, optional, required
from camara.integrations.tables.model import TableSpec

_CURVE = kinds.choice(
    {
        "energy": "energía",
        "capacity": "potencia",
        "cel": "cels",
        "heat_rate": "régimen térmico",
        "variable_cost": "costo variable",
        "gas_hsc": "Houston Ship Channel",
        "gas_tetco_stx": "Texas Eastern STX",
        "gas_tennessee_0": "Tennessee zone 0,Tennessee zona 0",
    }
)
_MILESTONE = kinds.choice({"financing": "cierre financiero", "progress": "avance", "other": "otro"})

SPECS: tuple[TableSpec, ...] = (
    TableSpec(
        "price_curves",
        (
            required("curve", _CURVE, "curva"),
            optional("system", SYSTEM, "sistema"),
            required("as_of", kinds.DATE, "fecha de valuación", "al"),
            YEAR,
            required("price", kinds.PESOS, "precio"),
        ),
        key=("curve", "system", "as_of", "year"),
    ),
    TableSpec(
        "milestones",
        (
            PORTFOLIO,
            CONTRACT,
            required("milestone", kinds.TEXT, "hito", "evento crítico"),
            required("kind", _MILESTONE, "tipo"),
            required("due_on", kinds.DATE, "fecha límite"),
            optional("met_on", kinds.DATE, "fecha de cumplimiento"),
            optional("penalty", kinds.QUANTITY, "pena", default="0"),
        ),
        key=("portfolio", "contract", "milestone"),
    ),
    TableSpec(
        "letter_banks",
        (
            required("letter_bank", kinds.TEXT, "banco aceptado", "banco emisor"),
            optional("withdrawn", kinds.BOOLEAN, "retirado", default="false"),
        ),
        key=("letter_bank",),
    ),
)
