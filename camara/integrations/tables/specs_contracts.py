"""The input tables of what changes in a contract's life."""

from camara.integrations.tables import identifiers as ids
from camara.integrations.tables import kinds
from camara.integrations.tables.columns import CONTRACT, PORTFOLIO, optional, required
from camara.integrations.tables.model import TableSpec

_CHANGE = kinds.choice(
    {
        "reserved": "reservado",
        "begins": "inicia,inicio",
        "carried": "arrastre",
        "amended": "modificado,modificación",
        "assigned": "cedido,cesión",
        "terminated": "terminado,terminación",
    }
)

SPECS: tuple[TableSpec, ...] = (
    TableSpec(
        "seller_changes",
        (
            PORTFOLIO,
            CONTRACT,
            required("valid_from", kinds.DATE, "vigente desde", "válido desde", "vigencia"),
            required("change", _CHANGE, "cambio"),
            optional("capacity_mw", kinds.SMALL_QUANTITY, "potencia MW", "potencia"),
            optional("energy_mwh", kinds.QUANTITY, "energía MWh", "energía"),
            optional("cels", kinds.COUNT, "CEL", "certificados"),
            optional("annual_price", kinds.QUANTITY, "precio anual", "pago anual"),
            optional("output_share", kinds.SHARE, "porcentaje de producción"),
            optional("assignee", ids.CONTRACT, "cesionario"),
            optional("deferred_mwh", kinds.QUANTITY, "energía diferida"),
            optional("cels_deferred_once", kinds.COUNT, "CEL diferidos un año"),
            optional("cels_deferred_twice", kinds.COUNT, "CEL diferidos dos años"),
            optional("withdrawn", kinds.BOOLEAN, "retirado", default="false"),
        ),
        key=("portfolio", "contract", "valid_from", "change"),
    ),
)
