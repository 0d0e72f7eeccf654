"""The annexes of a statement, in the participants' language (Guide 9.4.2(c))."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

from camara.core.calendar import DAY, Month
from camara.core.money import Exact, exact, round_to_sum, rounded
from camara.settlement.charges import CAPACITY, CELS, ENERGY, PRODUCT_PLACES, Annex, Charge, Outcome
from camara.settlement.long_term.energy_balance import EnergyBalance
from camara.settlement.long_term.facts import Facts
from camara.settlement.long_term.indexation import FIX, INPP, SERIES, US_PPI
from camara.settlement.long_term.obligations import CelYear
from camara.settlement.long_term.output import Output
from camara.settlement.long_term.pricing import PRODUCTS, Pricing

DAILY_OUTPUT = "produccion-diaria"

SELLERS_PARTS = "vendedores"
_PRODUCT_NAMES = {CAPACITY: "Potencia", ENERGY: "Energía", CELS: "CEL"}
_UNITS = {CAPACITY: "MW-año", ENERGY: "MWh", CELS: "CEL"}
_SERIES_NAMES = {FIX: "Tipo de cambio FIX promedio", US_PPI: "PPI de Estados Unidos", INPP: "INPP"}


def of_month(
    pricing: Pricing, month: Month, metered: Output, facts: Facts, year_so_far: Facts
) -> tuple[Annex, ...]:
    seller = pricing.seller
    priced = [
        product
        for product in PRODUCTS
        if seller.quantities.of(product)
        and month.days & seller.operating & seller.term(pricing.rules, product)
    ]
    if not priced:
        return ()
    days = metered.daily_mwh.items() if seller.is_metered else ()
    return _with_rows(
        _indexation(pricing, month, priced),
        _retentions(seller.is_metered, facts, year_so_far),
        Annex(
            DAILY_OUTPUT,
            "Energía producida por día",
            ("Día", "MWh"),
            tuple((str(day), _number(mwh, 3)) for day, mwh in days),
        ),
    )


def of_year(
    energy: EnergyBalance, cels: CelYear | None, capacity_mw: Decimal, late_days: int
) -> tuple[Annex, ...]:
    rows = [
        ("Potencia transferida", _number(capacity_mw, 3), "MW") if capacity_mw else None,
        ("Retraso en la operación comercial", str(late_days), "días") if late_days else None,
    ]
    return _with_rows(
        _listing("energia", "Balance anual de energía", _energy_rows(energy)),
        _listing("cel", "Balance anual de CEL", _cel_rows(cels) if cels else ()),
        _listing("operacion", "Operación en el año", filter(None, rows)),
    )


def of_buyer(
    factor: Fraction,
    charges: Sequence[Charge],
    sellers: Sequence[Outcome],
    received: Mapping[str, Decimal],
) -> tuple[Annex, ...]:
    allocation = [("Factor de Asignación Proporcional (FAP)", _number(factor * 100, 6), "%")]
    allocation += [
        (
            f"{_PRODUCT_NAMES[product]} que recibe",
            _number(-quantity, PRODUCT_PLACES[product]),
            _UNITS[product],
        )
        for product, quantity in received.items()
        if quantity
    ]
    return _with_rows(
        _listing("asignacion", "Asignación", allocation), _sellers_parts(factor, charges, sellers)
    )


def _indexation(pricing: Pricing, month: Month, products: list[str]) -> Annex:
    seller, indexation = pricing.seller, pricing.indexation
    if month == Month.of(seller.offered_cod):
        eve = Month.of(seller.offered_cod - DAY)
        used = [(FIX, month - 1), (US_PPI, eve), (INPP, eve)]
    else:
        series = SERIES if seller.indexation == "USD" else (INPP,)
        used = [(name, month - back) for name in series for back in (2, 1)]
    rows = [
        (
            f"Precio anual ofertado, indexado a {seller.indexation}",
            _number(seller.annual_price),
            "MXN",
        ),
        *(
            (
                f"{_SERIES_NAMES[name]}, {when}",
                _number(indexation.indices.of(name, when).value, 6),
                "",
            )
            for name, when in used
        ),
        ("Factor de indexación acumulado", _number(indexation.factor(seller, month).value, 10), ""),
        ("Precio anual indexado", _number(pricing.price(month).value), "MXN"),
    ]
    for product in products:
        price = _number(pricing.unit_price(product, month).value, 6)
        rows.append(
            (f"Precio específico: {_PRODUCT_NAMES[product]}", price, f"MXN/{_UNITS[product]}")
        )
    return _listing("indexacion", "Indexación del precio", rows)


def _retentions(is_metered: bool, month: Facts, before: Facts) -> Annex:
    """Auction Manual 4.9.2(d) and 4.9.4(e). The balance is the year's, which its true-up clears."""
    energy_balance = before.energy_paid - before.energy_twelfths
    cel_balance = before.cels_paid - before.cel_twelfths
    products = [(CELS, month.cel_twelfths, month.cels_paid, cel_balance)]
    if is_metered:
        products.insert(0, (ENERGY, month.energy_twelfths, month.energy_paid, energy_balance))
    return Annex(
        "retenciones",
        "Retenciones (−) y anticipos (+)",
        ("Producto", "Doceavo", "Retención o anticipo", "Pago del mes", "Saldo del año"),
        tuple(
            (
                _PRODUCT_NAMES[product],
                *map(_number, (twelfth, paid - twelfth, paid, balance + paid - twelfth)),
            )
            for product, twelfth, paid, balance in products
            if twelfth or paid
        ),
    )


def _energy_rows(balance: EnergyBalance) -> Iterable[tuple[str, str, str]]:
    rows = {
        "Obligación del año": balance.obligation,
        "Energía producida": balance.produced,
        "Energía evitada por precios negativos": balance.avoided,
        "Diferida de años anteriores, con su incremento": balance.brought_forward,
        "Diferida este año": balance.deferred,
        "Diferida que se repone": balance.repaid,
        "Diferida que se entrega sin pago tras el plazo": balance.delivered_after_term,
        "Generación deficiente": balance.deficit,
        "Generación excedente": balance.surplus,
        "Diferida que pasa al año siguiente": balance.carried_forward,
    }
    return ((name, _number(mwh.value, 3), "MWh") for name, mwh in rows.items() if mwh.value)


def _cel_rows(year: CelYear) -> Iterable[tuple[str, str, str]]:
    rows = {
        "Obligación del año": year.obligation,
        "Debidos, con los diferidos de años anteriores": year.owed,
        "Entrega mínima": year.minimum,
        "Entregados": year.delivered,
        "Faltantes del mínimo, que se informan al regulador": year.missing,
        "Diferidos por primer año, con su incremento": year.carried_one_year_old,
        "Diferidos por segundo año, con su incremento": year.carried_two_years_old,
    }
    return ((name, str(cels), "CEL") for name, cels in rows.items())


def _sellers_parts(
    factor: Fraction, charges: Sequence[Charge], sellers: Sequence[Outcome]
) -> Annex:
    """Each column is rounded so that it sums to the buyer's line."""
    billed = [each for each in charges if each.amount]
    columns = [
        round_to_sum(
            {seller.contract: -exact(seller.amount(each.kind)) * factor for seller in sellers},
            each.amount,
        )
        for each in billed
    ]
    return Annex(
        SELLERS_PARTS,
        "Parte de cada vendedor",
        ("Contrato", *(each.code for each in billed)),
        tuple(
            (
                f"{seller.contract:03} {seller.party}",
                *(f"{part[seller.contract]:f}" for part in columns),
            )
            for seller in sellers
            if any(part[seller.contract] for part in columns)
        ),
    )


def _listing(key: str, title: str, rows: Iterable[tuple[str, str, str]]) -> Annex:
    return Annex(key, title, ("Concepto", "Valor", "Unidad"), tuple(rows))


def _with_rows(*annexes: Annex) -> tuple[Annex, ...]:
    return tuple(annex for annex in annexes if annex.rows)


def _number(value: Exact, places: int = 2) -> str:
    return f"{rounded(value, places):f}"
