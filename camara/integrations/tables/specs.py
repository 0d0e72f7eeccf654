"""The input tables. A new one needs only an entry in SPECS, after those it refers to.

A column's first alias is its Spanish name.
"""

from camara.integrations.tables import identifiers as ids
from camara.integrations.tables import (
    indices,
    kinds,
    specs_contracts,
    specs_credit,
    specs_daily,
    specs_risk,
)
from camara.integrations.tables.columns import (
    CONTRACT,
    DATE,
    HOUR,
    INDEXATION,
    PARTY_NAMES,
    PORTFOLIO,
    SOURCE,
    SYSTEM,
    YEAR,
    optional,
    required,
)
from camara.integrations.tables.model import TableSpec
from camara.integrations.tables.specs_auction import AUCTION_SPECS
from camara.integrations.tables.specs_chart import CHART
from camara.integrations.tables.specs_takeover import TAKEOVER_SPECS

_PARTY_KIND = kinds.choice(
    {
        "GEN": "generador",
        "SSB": "suministrador de servicios básicos",
        "SSC": "suministrador de servicios calificados",
        "SUR": "suministrador de último recurso",
        "UCPM": "usuario calificado participante del mercado",
    }
)
FORCE_MAJEURE = "force majeure"
_AUTHORITY = kinds.choice(
    {"federal": "", "local": "estatal,municipal,state", FORCE_MAJEURE: "fuerza mayor,caso fortuito"}
)
_MARKET = kinds.choice({"MTR": "tiempo real,real time", "MDA": "día en adelanto,day ahead"})

_CLABE = required("clabe", ids.CLABE, "cuenta CLABE", "CLABE interbancaria")
_NODE = required("node", ids.NODE, "nodo", "clave del nodo", "clv_nodo", "NodoP", "clave NodoP")
_ZONE = required("price_zone", ids.PRICE_ZONE, "zona de precios", "zona de precio", "zona")
_VALID_FROM = optional("valid_from", kinds.DATE, "vigente desde", "válido desde", "vigencia")
_CELS = required("cels", kinds.COUNT, "CEL", "certificados")

SPECS: tuple[TableSpec, ...] = (
    TableSpec(
        "portfolios",
        (
            PORTFOLIO,
            _CLABE,
            required("fee_rate", kinds.RATE, "tasa de comisión", "comisión", "cuota", "tarifa"),
            required("base_fix", kinds.POSITIVE, "FIX base", "tipo de cambio base"),
            required("base_us_ppi", kinds.POSITIVE, "US PPI base", "PPI base"),
            required("base_inpp", kinds.POSITIVE, "INPP base"),
            _VALID_FROM,
        ),
        key=("portfolio", "valid_from"),
    ),
    TableSpec(
        "parties",
        (
            required("key", ids.PARTY, "clave", "clave del participante"),
            required("name", kinds.TEXT, "nombre", "razón social"),
            required("kind", _PARTY_KIND, "tipo", "modalidad", "tipo de participante"),
            required("rfc", ids.RFC),
            required("tax_regime", ids.TAX_REGIME, "régimen fiscal", "régimen"),
            required("postal_code", ids.POSTAL_CODE, "código postal", "CP"),
            optional("address", kinds.TEXT, "domicilio", "dirección", "domicilio fiscal"),
            optional("email", ids.EMAIL, "correo", "correo electrónico"),
            _CLABE,
            optional("backup_clabe", ids.CLABE, "CLABE de respaldo", "CLABE alterna"),
            optional(
                "accounts_verified_on",
                kinds.DATE,
                "fecha de verificación",
                "cuentas verificadas el",
                "fecha de verificación de cuentas",
            ),
        ),
        key=("key",),
    ),
    TableSpec(
        "seller_contracts",
        (
            PORTFOLIO,
            CONTRACT,
            required("party", ids.PARTY, *PARTY_NAMES, "vendedor"),
            required("source", SOURCE, "fuente", "tipo de fuente"),
            required("capacity_mw", kinds.SMALL_QUANTITY, "potencia MW", "potencia"),
            required("energy_mwh", kinds.QUANTITY, "energía MWh", "energía"),
            _CELS,
            required("annual_price", kinds.QUANTITY, "precio anual", "pago anual"),
            required("indexation", INDEXATION, "indexación", "indización"),
            required(
                "offered_cod", kinds.DATE, "FOC ofertada", "fecha de operación comercial ofertada"
            ),
            optional(
                "actual_cod",
                kinds.DATE,
                "FOC real",
                "fecha de operación comercial real",
                "fecha de operación comercial",
                listed=True,
            ),
            required("system", SYSTEM, "sistema"),
            _NODE,
            _ZONE,
            required(
                "output_share",
                kinds.SHARE,
                "porcentaje de producción",
                "fracción de producción",
                "porcentaje comprometido",
            ),
        ),
        key=("portfolio", "contract"),
    ),
    TableSpec(
        "buyer_contracts",
        (
            PORTFOLIO,
            CONTRACT,
            required("party", ids.PARTY, *PARTY_NAMES, "comprador"),
            required("reference_value", kinds.QUANTITY, "valor de referencia"),
            _VALID_FROM,
        ),
        key=("portfolio", "contract", "valid_from"),
    ),
    TableSpec(
        "contract_details",
        (
            PORTFOLIO,
            CONTRACT,
            required("winning_offer", kinds.TEXT, "oferta ganadora"),
            optional("technology", kinds.TEXT, "tecnología"),
            optional("plant_mw", kinds.SMALL_QUANTITY, "capacidad MW", "capacidad"),
            optional("generation_zone", kinds.TEXT, "zona de generación"),
            optional("capacity_zone", kinds.TEXT, "zona de potencia"),
            optional("export_zone", kinds.TEXT, "zona de exportación"),
        ),
        key=("portfolio", "contract"),
    ),
    TableSpec(
        "meter",
        (
            PORTFOLIO,
            CONTRACT,
            DATE,
            HOUR,
            required("mwh", kinds.SMALL_QUANTITY, "energía MWh", "energía", "medición"),
            optional(
                "avoided_mwh",
                kinds.SMALL_QUANTITY,
                "energía evitada",
                "energía evitada MWh",
                "MWh evitados",
                default="0",
            ),
        ),
        key=("portfolio", "contract", "date", "hour"),
        daily=True,
    ),
    TableSpec(
        "prices",
        (
            required("market", _MARKET, "mercado", "proceso"),
            _NODE,
            DATE,
            HOUR,
            required("price", kinds.PESOS, "precio", "precio marginal local", "PML"),
        ),
        key=("market", "node", "date", "hour"),
        daily=True,
    ),
    TableSpec(
        "hourly_factors",
        (
            PORTFOLIO,
            _ZONE,
            YEAR,
            required("month", kinds.between("a month", 1, 12), "mes"),
            required("hour", kinds.between("an hour", 1, 24), "hora"),
            required("factor", kinds.PESOS, "factor de ajuste horario", "factor de ajuste", "FAH"),
        ),
        key=("portfolio", "price_zone", "year", "month", "hour"),
    ),
    TableSpec(
        "cel_transfers",
        (
            PORTFOLIO,
            CONTRACT,
            DATE,
            _CELS,
            required("reference", ids.REFERENCE, "referencia", "folio"),
            optional("year", YEAR.kind, *YEAR.aliases, "año de obligación"),
        ),
        key=("portfolio", "reference"),
    ),
    TableSpec(
        "indices",
        (
            required("series", indices.SERIES, "serie", "índice"),
            required("date", indices.PERIOD, "fecha"),
            required("value", indices.VALUE, "valor", "dato"),
            optional("provisional", kinds.BOOLEAN, "preliminar", default="false"),
        ),
        key=("series", "date"),
        finish=indices.finish_index,
        daily=True,
    ),
    TableSpec(
        "cod_extensions",
        (
            PORTFOLIO,
            CONTRACT,
            required("reference", kinds.TEXT, "referencia", "resolución", "oficio"),
            required("authority", _AUTHORITY, "autoridad"),
            required("new_cod", kinds.DATE, "nueva FOC", "nueva fecha de operación comercial"),
            optional("began_on", kinds.DATE, "inicio del retraso", "fecha de inicio"),
        ),
        key=("portfolio", "contract", "reference"),
    ),
    TableSpec(
        "partial_operation",
        (
            PORTFOLIO,
            CONTRACT,
            DATE,
            required("operating_mw", kinds.SMALL_QUANTITY, "potencia en operación"),
            required("operating_mwh", kinds.QUANTITY, "energía en operación"),
            required("operating_cels", kinds.COUNT, "CEL en operación"),
        ),
        key=("portfolio", "contract", "date"),
    ),
    TableSpec(
        "critical_hours",
        (
            required("system", SYSTEM, "sistema"),
            YEAR,
            required("rank", kinds.between("a rank", 1, 8784), "posición", "número", "orden"),
            DATE,
            HOUR,
        ),
        key=("system", "year", "rank"),
    ),
    *specs_contracts.SPECS,
    *specs_credit.SPECS,
    *specs_risk.SPECS,
    *specs_daily.SPECS,
)
# An auction's tables, a takeover's and the chart are read like the others, but are no inputs.
READABLE = (*SPECS, *AUCTION_SPECS, *TAKEOVER_SPECS, CHART)


def spec_named(name: str) -> TableSpec:
    return next(spec for spec in READABLE if spec.name == name)
