"""The tables that an auction is awarded from."""

from camara.core.messages import say
from camara.integrations.tables import identifiers as ids
from camara.integrations.tables import kinds
from camara.integrations.tables.columns import (
    INDEXATION,
    PARTY_NAMES,
    SOURCE,
    SYSTEM,
    optional,
    required,
)
from camara.integrations.tables.model import TableSpec

_PRODUCTS = kinds.choice({"capacity": "potencia", "energy": "energía,EEA", "cel": "cels"})
_ZONE_KINDS = kinds.choice(
    {
        "capacity": "potencia",
        "export": "exportación",
        "interconnection": "interconexión",
        "price": "precio,precios",
    }
)
_YIELD = kinds.fraction(say("a rate such as 0.0607 or 6.07%"), lambda x: -1 < x < 1)
_PARTY = required("party", ids.PARTY, *PARTY_NAMES)
_OFFER = required("offer", kinds.TEXT, "oferta", "oferta de venta")
_PRICE = required("annual_price", kinds.QUANTITY, "precio anual")
_PRODUCT = required("product", _PRODUCTS, "producto")
_CAPACITY_ZONE = optional("capacity_zone", ids.PRICE_ZONE, "zona de potencia")

AUCTION_SPECS: tuple[TableSpec, ...] = (
    TableSpec(
        "sale_offers",
        (
            _OFFER,
            _PARTY,
            required("capacity_mw", kinds.SMALL_QUANTITY, "potencia MW", "potencia"),
            required("energy_mwh", kinds.QUANTITY, "energía MWh", "energía"),
            required("cels", kinds.COUNT, "CEL", "certificados"),
            _PRICE,
            optional("exclusive_group", kinds.TEXT, "grupo excluyente"),
            optional("requires", kinds.TEXT, "condicionada a", "requiere"),
            optional(
                "received_hours", kinds.SMALL_QUANTITY, "horas hasta la recepción", default="0"
            ),
            optional("indexation", INDEXATION, "indexación", default="MXN"),
            optional("offered_cod", kinds.DATE, "FOC ofertada"),
            optional("price_zone", ids.PRICE_ZONE, "zona de precios"),
            _CAPACITY_ZONE,
            optional("export_zone", ids.PRICE_ZONE, "zona de exportación"),
            optional("interconnection_zone", ids.PRICE_ZONE, "zona de interconexión"),
            optional("plant_mw", kinds.SMALL_QUANTITY, "capacidad MW", "capacidad de placa"),
            optional("priority", kinds.BOOLEAN, "prelación", default="false"),
            optional("source", SOURCE, "fuente"),
            optional("system", SYSTEM, "sistema", default="SIN"),
            optional("node", ids.NODE, "nodo"),
            optional("output_share", kinds.SHARE, "porcentaje de producción", default="1"),
            optional("technology", kinds.TEXT, "tecnología"),
        ),
        key=("offer",),
    ),
    TableSpec(
        "purchase_bands",
        (
            _PARTY,
            _PRODUCT,
            required("quantity", kinds.QUANTITY, "cantidad"),
            optional("price", kinds.QUANTITY, "precio", listed=True),
            _CAPACITY_ZONE,
        ),
        key=(),
    ),
    TableSpec(
        "auction_terms",
        (
            required("auction", ids.PORTFOLIO, "subasta"),
            optional("standard_cod", kinds.DATE, "FOC estándar", listed=True),
            optional("threshold", kinds.RATE, "umbral", listed=True),
            optional("udi", kinds.POSITIVE, "valor de la UDI"),
            optional("bonos", _YIELD, "tasa BONOS"),
            optional("bonos_usd", _YIELD, "tasa BONOSUSD"),
            optional("embi", _YIELD, "tasa EMBI"),
            optional("udibono", _YIELD, "tasa UDIBONO"),
            optional("tips", _YIELD, "tasa TIPS"),
            optional("discount_rate", _YIELD, "tasa social de descuento"),
        ),
        key=(),
    ),
    TableSpec(
        "product_limits",
        (
            _PRODUCT,
            _CAPACITY_ZONE,
            optional("max_price", kinds.QUANTITY, "precio máximo", listed=True),
            optional("max_quantity", kinds.QUANTITY, "cantidad máxima"),
            optional("early_share", kinds.RATE, "porcentaje anticipado"),
            optional("late_share", kinds.RATE, "porcentaje diferido"),
        ),
        key=("product", "capacity_zone"),
    ),
    TableSpec(
        "zones",
        (
            required("zone_kind", _ZONE_KINDS, "tipo de zona"),
            required("zone", ids.PRICE_ZONE, "zona"),
            optional("parent", ids.PRICE_ZONE, "zona superior"),
            optional("limit", kinds.QUANTITY, "límite"),
            optional("delta_pml", kinds.PESOS, "diferencia esperada"),
        ),
        key=("zone_kind", "zone"),
    ),
    TableSpec(
        "bid_bonds",
        (
            _PARTY,
            required("bond", kinds.QUANTITY, "garantía de seriedad"),
            optional("reduction", kinds.QUANTITY, "reducción", default="0"),
            optional("signed", kinds.BOOLEAN, "firmó"),
        ),
        key=("party",),
    ),
    TableSpec(
        "price_cuts",
        (required("round", kinds.between("a round", 1, 99), "ronda", "iteración"), _OFFER, _PRICE),
        key=("round", "offer"),
    ),
)
