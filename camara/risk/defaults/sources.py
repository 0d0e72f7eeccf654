"""The money that the safety net can reach for a contract, layer by layer."""

from datetime import date
from decimal import Decimal

from camara.core.money import ZERO, exact, rounded, split
from camara.folios import HOUSE_KEY
from camara.payments.funds import funds
from camara.risk.collateral.holders import holder
from camara.risk.collateral.holdings import Holdings
from camara.risk.collateral.instruments import Instrument, Purpose
from camara.risk.collateral.valuing import Valuer
from camara.risk.defaults.defaults import was_refused_the_line
from camara.risk.defaults.waterfall import Layer, Source
from camara.settlement.figures import added
from camara.settlement.long_term.contracts import Seller

# Stands for a lender in what the reserve fund has of its own: interest, penalties and gains.
FUND = "Fund"


def own_sources(valuer: Holdings, contract: int) -> list[Source]:
    """Pesos first, then dollars, and then each letter, the soonest to expire first."""
    layers: dict[Purpose, Layer] = {"guarantee": Layer.GUARANTEE}
    if valuer.is_exposed(contract):
        layers["reserve"] = Layer.OWN_CONTRIBUTION
    found = []
    for purpose, layer in layers.items():
        letters = sorted(
            valuer.pledged(contract, "letter", purpose), key=lambda e: e.expires_on or date.max
        )
        cash = (
            n for kind in ("deposit", "dollars") for n in valuer.pledged(contract, kind, purpose)
        )
        for rank, each in enumerate([*cash, *letters]):
            found.append(_of(valuer, each, layer, rank, None))
    return found


def shared_sources(valuer: Holdings, contract: int, need: Decimal) -> list[Source]:
    """List others' money. No reserve covers an SSB, and a seller's debt falls on the buyers."""
    if valuer.safety_net.fund:
        return [_fund(valuer)]
    if not isinstance(valuer, Valuer):
        return []
    portfolio, own = valuer.portfolio, holder(valuer.portfolio, contract)
    if isinstance(own, Seller):
        buyers = {each.contract: each.party for each in portfolio.buyers}
        parts = split(max(need, ZERO), valuer.shares) if any(valuer.shares.values()) else {}
        return [
            Source(Layer.OTHER_SIDE, 0, part, None, buyers[n], contract=n)
            for n, part in parts.items()
        ]
    if not valuer.is_exposed(contract):
        return []
    refused = was_refused_the_line(valuer.tx, portfolio.name, contract)
    return [
        Source(
            Layer.CREDIT_LINE,
            0,
            ZERO if refused else credit_line(valuer),
            None,
            HOUSE_KEY,
            awaited=True,
        ),
        _fund(valuer),
        *(
            _of(valuer, each, Layer.RESERVE_FUND, rank, each.party)
            for buyer in portfolio.buyers
            if buyer.contract != contract
            for rank, kind in enumerate(("deposit", "dollars", "letter"), 1)
            for each in valuer.pledged(buyer.contract, kind, "reserve")
        ),
    ]


def credit_line(valuer: Valuer) -> Decimal:
    """Its limit, less what is drawn or awaited."""
    minimums = [valuer.minimum(each.contract, "reserve") for each in valuer.portfolio.buyers]
    limit = rounded(added(minimums).value * exact(valuer.rules.safety_net.credit_line))
    used: Decimal = valuer.tx.value(
        "SELECT coalesce(sum(CASE WHEN received IS NULL THEN amount ELSE owed END), 0) "
        "FROM draw_part WHERE portfolio = :p AND layer = :layer",
        p=valuer.portfolio.name,
        layer=int(Layer.CREDIT_LINE),
    )
    return max(limit - used, ZERO)


def _fund(valuer: Holdings) -> Source:
    cash = funds(valuer.tx, valuer.name, valuer.on).reserve
    return Source(Layer.RESERVE_FUND, 0, max(cash, ZERO), None, FUND)


def _of(valuer: Holdings, held: Instrument, layer: Layer, rank: int, lender: str | None) -> Source:
    pesos = rounded(valuer.in_pesos(held).value)
    return Source(layer, rank, pesos, held.number, lender, held.kind != "deposit", held.contract)
