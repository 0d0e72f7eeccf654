"""The input tables of the daily market and of surplus-energy agreements."""

from camara.folios import MARKET, SURPLUS
from camara.integrations.tables import identifiers as ids
from camara.integrations.tables import kinds
from camara.integrations.tables.columns import DATE, HOUR, SYSTEM, optional, required
from camara.integrations.tables.model import TableSpec

_MARKET = kinds.choice({MARKET: "daily,diario", SURPLUS: "surplus"})
_INVOICE = kinds.choice({"P": "", "C": "", "PT": "", "CT": ""})
_MODE = kinds.choice(
    {
        "auction": "subasta",
        "notified": "notificada,notificado",
        "unnotified": "no notificada,no notificado",
    }
)
_CENTAVOS = kinds.number(
    "pesos with at most 2 decimals, such as -1234.50", lambda x: x == round(x, 2)
)
_ACCOUNT = required("account", ids.MARKET_ACCOUNT, "cuenta", "subcuenta", "cuenta de orden")
_AGREEMENT = required("agreement", ids.AGREEMENT, "convenio")

DAILY_CHARGES = TableSpec(
    "daily_charges",
    (
        _ACCOUNT,
        required("operating_day", kinds.DATE, "día de operación", "fecha de operación"),
        required("version", kinds.between("a version", 0, 9), "versión", "liquidación"),
        required("code", ids.CHARGE_CODE, "código", "cargo", "tipo de cargo"),
        required("amount", _CENTAVOS, "importe", "monto"),
        optional("description", kinds.TEXT, "descripción"),
        optional("quantity", kinds.PESOS, "cantidad"),
        optional("unit", kinds.TEXT, "unidad"),
        optional("price", kinds.PESOS, "precio"),
        optional("estimated", kinds.BOOLEAN, "estimado", default="false"),
        optional("dispute", kinds.TEXT, "controversia"),
        optional("statement_day", kinds.DATE, "día del estado de cuenta"),
        optional("invoice", _INVOICE, "factura"),
        optional("previous_amount", _CENTAVOS, "importe anterior", "monto anterior"),
    ),
    key=("account", "operating_day", "version", "code"),
)

SPECS: tuple[TableSpec, ...] = (
    TableSpec(
        "markets",
        (required("market", _MARKET, "mercado"), required("clabe", ids.CLABE, "cuenta CLABE")),
        key=("market",),
    ),
    TableSpec(
        "market_accounts", (_ACCOUNT, required("system", SYSTEM, "sistema")), key=("account",)
    ),
    DAILY_CHARGES,
    TableSpec(
        "surplus_agreements",
        (
            _AGREEMENT,
            required("holder", ids.PARTY, "permisionario", "permit holder"),
            required("supplier", ids.PARTY, "suministrador"),
            required("first_day", kinds.DATE, "primer día", "inicio"),
            optional("last_day", kinds.DATE, "último día", "fin"),
            required("renewable", kinds.BOOLEAN, "renovable"),
            optional("efficiency", kinds.RATE, "eficiencia"),
            optional("system", SYSTEM, "sistema", default="SIN"),
            optional("sparse", kinds.BOOLEAN, "solo horas con entrega", default="false"),
        ),
        key=("agreement",),
    ),
    TableSpec(
        "surplus_deliveries",
        (
            _AGREEMENT,
            DATE,
            HOUR,
            required("mode", _MODE, "modalidad"),
            optional("scheduled_mwh", kinds.SMALL_QUANTITY, "energía programada", listed=True),
            required("delivered_mwh", kinds.SMALL_QUANTITY, "energía entregada"),
            optional("offered_price", kinds.PESOS, "precio ofertado", listed=True),
            optional("ctcp", kinds.PESOS, "costo total de corto plazo", listed=True),
        ),
        key=("agreement", "date", "hour"),
        daily=True,
    ),
)
