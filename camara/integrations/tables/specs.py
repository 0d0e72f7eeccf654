"""The input tables. A new one needs only an entry in SPECS, after those it refers to.

A column's first alias is its Spanish name.
"""

from camara.core.calendar import SYSTEM_ZONES
from camara.integrations.tables import identifiers as ids
from camara.integrations.tables import indices, kinds
from camara.integrations.tables.model import Column, Kind, TableSpec


def _required(name: str, kind: Kind, *aliases: str) -> Column:
    return Column(name, kind, True, aliases)


def _optional(
    name: str, kind: Kind, *aliases: str, default: str | None = None, listed: bool = False
) -> Column:
    return Column(name, kind, False, aliases, default, listed)


_PARTY_KIND = kinds.choice(
    {
        "GEN": "generador",
        "SSB": "suministrador de servicios básicos",
        "SSC": "suministrador de servicios calificados",
        "SUR": "suministrador de último recurso",
        "UCPM": "usuario calificado participante del mercado",
    }
)
_SOURCE = kinds.choice({"intermittent": "intermitente", "firm": "firme"})
_INDEXATION = kinds.choice({"MXN": "pesos,peso", "USD": "dólares,dólar"})
_SYSTEM = kinds.choice(dict.fromkeys(SYSTEM_ZONES, ""))
_AUTHORITY = kinds.choice({"federal": "", "local": "estatal,municipal,state"})
_MARKET = kinds.choice({"MTR": "tiempo real,real time", "MDA": "día en adelanto,day ahead"})

_PORTFOLIO = _required("portfolio", ids.PORTFOLIO, "portafolio", "cartera")
_CONTRACT = _required("contract", ids.CONTRACT, "contrato", "número de contrato")
_CLABE = _required("clabe", ids.CLABE, "cuenta CLABE", "CLABE interbancaria")
_DATE = _required("date", kinds.DATE, "fecha", "fecha de operación", "día de operación")
_YEAR = _required("year", kinds.between("a year", 2000, 2099), "año", "anio")
_HOUR = _required("hour", kinds.between("an hour", 1, 25), "hora")
_NODE = _required("node", ids.NODE, "nodo", "clave del nodo", "clv_nodo", "NodoP", "clave NodoP")
_ZONE = _required("price_zone", ids.PRICE_ZONE, "zona de precios", "zona de precio", "zona")
_CELS = _required("cels", kinds.COUNT, "CEL", "certificados")
_PARTY_NAMES = ("participante", "parte", "clave del participante")

SPECS: tuple[TableSpec, ...] = (
    TableSpec(
        "portfolios",
        (
            _PORTFOLIO,
            _CLABE,
            _required("fee_rate", kinds.RATE, "tasa de comisión", "comisión", "cuota", "tarifa"),
            _required("base_fix", kinds.POSITIVE, "FIX base", "tipo de cambio base"),
            _required("base_us_ppi", kinds.POSITIVE, "US PPI base", "PPI base"),
            _required("base_inpp", kinds.POSITIVE, "INPP base"),
        ),
        key=("portfolio",),
    ),
    TableSpec(
        "parties",
        (
            _required("key", ids.PARTY, "clave", "clave del participante"),
            _required("name", kinds.TEXT, "nombre", "razón social"),
            _required("kind", _PARTY_KIND, "tipo", "modalidad", "tipo de participante"),
            _required("rfc", ids.RFC),
            _required("tax_regime", ids.TAX_REGIME, "régimen fiscal", "régimen"),
            _required("postal_code", ids.POSTAL_CODE, "código postal", "CP"),
            _optional("address", kinds.TEXT, "domicilio", "dirección", "domicilio fiscal"),
            _optional("email", ids.EMAIL, "correo", "correo electrónico"),
            _CLABE,
            _optional("backup_clabe", ids.CLABE, "CLABE de respaldo", "CLABE alterna"),
            _optional(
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
            _PORTFOLIO,
            _CONTRACT,
            _required("party", ids.PARTY, *_PARTY_NAMES, "vendedor"),
            _required("source", _SOURCE, "fuente", "tipo de fuente"),
            _required("capacity_mw", kinds.SMALL_QUANTITY, "potencia MW", "potencia"),
            _required("energy_mwh", kinds.QUANTITY, "energía MWh", "energía"),
            _CELS,
            _required("annual_price", kinds.QUANTITY, "precio anual", "pago anual"),
            _required("indexation", _INDEXATION, "indexación", "indización"),
            _required(
                "offered_cod", kinds.DATE, "FOC ofertada", "fecha de operación comercial ofertada"
            ),
            _optional(
                "actual_cod",
                kinds.DATE,
                "FOC real",
                "fecha de operación comercial real",
                "fecha de operación comercial",
                listed=True,
            ),
            _required("system", _SYSTEM, "sistema"),
            _NODE,
            _ZONE,
            _required(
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
            _PORTFOLIO,
            _CONTRACT,
            _required("party", ids.PARTY, *_PARTY_NAMES, "comprador"),
            _required("reference_value", kinds.QUANTITY, "valor de referencia"),
            _optional("valid_from", kinds.DATE, "vigente desde", "válido desde", "vigencia"),
        ),
        key=("portfolio", "contract", "valid_from"),
    ),
    TableSpec(
        "contract_details",
        (
            _PORTFOLIO,
            _CONTRACT,
            _required("winning_offer", kinds.TEXT, "oferta ganadora"),
            _optional("technology", kinds.TEXT, "tecnología"),
            _optional("plant_mw", kinds.SMALL_QUANTITY, "capacidad MW", "capacidad"),
            _optional("generation_zone", kinds.TEXT, "zona de generación"),
            _optional("capacity_zone", kinds.TEXT, "zona de potencia"),
            _optional("export_zone", kinds.TEXT, "zona de exportación"),
        ),
        key=("portfolio", "contract"),
    ),
    TableSpec(
        "meter",
        (
            _PORTFOLIO,
            _CONTRACT,
            _DATE,
            _HOUR,
            _required("mwh", kinds.SMALL_QUANTITY, "energía MWh", "energía", "medición"),
            _optional(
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
            _required("market", _MARKET, "mercado", "proceso"),
            _NODE,
            _DATE,
            _HOUR,
            _required("price", kinds.PESOS, "precio", "precio marginal local", "PML"),
        ),
        key=("market", "node", "date", "hour"),
        daily=True,
    ),
    TableSpec(
        "hourly_factors",
        (
            _PORTFOLIO,
            _ZONE,
            _YEAR,
            _required("month", kinds.between("a month", 1, 12), "mes"),
            _required("hour", kinds.between("an hour", 1, 24), "hora"),
            _required("factor", kinds.PESOS, "factor de ajuste horario", "factor de ajuste", "FAH"),
        ),
        key=("portfolio", "price_zone", "year", "month", "hour"),
    ),
    TableSpec(
        "cel_transfers",
        (
            _PORTFOLIO,
            _CONTRACT,
            _DATE,
            _CELS,
            _required("reference", ids.REFERENCE, "referencia", "folio"),
        ),
        key=("portfolio", "reference"),
    ),
    TableSpec(
        "indices",
        (
            _required("series", indices.SERIES, "serie", "índice"),
            _required("date", indices.PERIOD, "fecha"),
            _required("value", indices.VALUE, "valor", "dato"),
            _optional("provisional", kinds.BOOLEAN, "preliminar", default="false"),
        ),
        key=("series", "date"),
        finish=indices.finish_index,
        daily=True,
    ),
    TableSpec(
        "cod_extensions",
        (
            _PORTFOLIO,
            _CONTRACT,
            _required("reference", kinds.TEXT, "referencia", "resolución", "oficio"),
            _required("authority", _AUTHORITY, "autoridad"),
            _required("new_cod", kinds.DATE, "nueva FOC", "nueva fecha de operación comercial"),
        ),
        key=("portfolio", "contract", "reference"),
    ),
    TableSpec(
        "partial_operation",
        (
            _PORTFOLIO,
            _CONTRACT,
            _DATE,
            _required("operating_mw", kinds.SMALL_QUANTITY, "potencia en operación"),
            _required("operating_mwh", kinds.QUANTITY, "energía en operación"),
            _required("operating_cels", kinds.COUNT, "CEL en operación"),
        ),
        key=("portfolio", "contract", "date"),
    ),
    TableSpec(
        "critical_hours",
        (
            _required("system", _SYSTEM, "sistema"),
            _YEAR,
            _required("rank", kinds.between("a rank", 1, 8784), "posición", "número", "orden"),
            _DATE,
            _HOUR,
        ),
        key=("system", "year", "rank"),
    ),
)


def spec_named(name: str) -> TableSpec:
    return next(spec for spec in SPECS if spec.name == name)
