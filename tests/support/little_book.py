"""A portfolio small enough to work out in one's head. Its indices never move.

Each month from January 2020, with IVA:

    G001  is paid  1,160,000      S001  pays  1,305,000  (three quarters)
    G002  is paid    580,000      C001  pays    439,350  (a quarter, and a fee of 4,350)

January's statements are of 10 February. Buyers pay on the 17th, and the house on the 24th.
"""

from datetime import date

from camara.core.calendar import Month, Span, hours_in_day
from camara.sandbox.book import clabe_of

PORTFOLIO = "SLP-1/2017"
TRUST = clabe_of("012", 900)
KINDS = {"G001": "GEN", "G002": "GEN", "S001": "SSB", "C001": "SSC"}
CLABES = {key: clabe_of("002", number) for number, key in enumerate(KINDS, 1)}
RFCS = {key: f"EMP150101AA{number}" for number, key in enumerate(KINDS, 1)}

_SELLER = {
    "portfolio": PORTFOLIO,
    "contract": 1,
    "party": "G001",
    "source": "firm",
    "capacity_mw": 0,
    "energy_mwh": 8784,
    "cels": 0,
    "annual_price": 12_000_000,
    "indexation": "MXN",
    "offered_cod": "2020-01-01",
    "actual_cod": "2020-01-01",
    "system": "SIN",
    "node": "01ABC-230",
    "price_zone": "CENTRO",
    "output_share": 1,
}


def table(*rows):
    cells = [rows[0].keys(), *(row.values() for row in rows)]
    return "".join(",".join(map(str, each)) + "\n" for each in cells)


def party(key, **changes):
    return {
        "key": key,
        "name": f"EMPRESA {key}",
        "kind": KINDS.get(key),
        "rfc": RFCS.get(key),
        "tax_regime": "601",
        "postal_code": "06600",
        "email": f"{key.lower()}@party.example",
        "clabe": CLABES.get(key),
        "accounts_verified_on": "2019-12-01",
    } | changes


def seller(**changes):
    return _SELLER | changes


def second_seller(**changes):
    return seller(contract=2, party="G002", annual_price=6_000_000) | changes


def buyer(contract, key, reference_value, **changes):
    row = {"portfolio": PORTFOLIO, "contract": contract, "party": key}
    return row | {"reference_value": reference_value} | changes


def portfolio(**changes):
    row = {"portfolio": PORTFOLIO, "clabe": TRUST, "fee_rate": "0.01"}
    return row | {"base_fix": 20, "base_us_ppi": 200, "base_inpp": 100} | changes


def flat_indices(first=Month(2019, 11), last=Month(2021, 1)):  # noqa: B008
    rows = ["series,date,value"]
    for month in first.through(last):
        rows += [f"INPP,{month.first_day},100", f"US_PPI,{month.first_day},200"]
        rows += [
            f"{series},{day},{n}"
            for day in month.days
            for series, n in (("FIX", 20), ("TIIE28", 7.25))
        ]
    return "\n".join(rows)


def _hours(first, last):
    days = Span(date.fromisoformat(first), date.fromisoformat(last))
    return [
        (day, hour) for day in (*days, days.end) for hour in range(1, hours_in_day("SIN", day) + 1)
    ]


def meter(first, last, mwh, avoided=0, contract=1):
    """The same reading in every hour of the days from `first` to `last`."""
    rows = (
        f"{PORTFOLIO},{contract},{day},{hour},{mwh},{avoided}" for day, hour in _hours(first, last)
    )
    return "\n".join(["portfolio,contract,date,hour,mwh,avoided_mwh", *rows])


def prices(first, last, price):
    rows = (f"MTR,01ABC-230,{day},{hour},{price}" for day, hour in _hours(first, last))
    return "\n".join(["market,node,date,hour,price", *rows])


def factors(factor=0, year=2020):
    rows = (
        f"{PORTFOLIO},CENTRO,{year},{m},{h},{factor}" for m in range(1, 13) for h in range(1, 25)
    )
    return "\n".join(["portfolio,price_zone,year,month,hour,factor", *rows])


def tables(**changes):
    return {
        "portfolios": table(portfolio()),
        "parties": table(*map(party, KINDS)),
        "seller_contracts": table(seller(), second_seller()),
        "buyer_contracts": table(buyer(3, "S001", 3), buyer(4, "C001", 1)),
        "indices": flat_indices(),
    } | changes


def settle(world, through):
    return world.json("settle", PORTFOLIO, "--through", through, "--backdate")


def lines(world, *filters):
    """Each line's FUF, amount and IVA, by its FUL."""
    rows = world.csv("lines", PORTFOLIO, *filters)
    return {row["ful"]: (row["fuf"], row["amount"], row["iva"]) for row in rows}


def working(day, mwh):
    """From that day, G001's plant can make only so much a year."""
    header = "portfolio,contract,date,operating_mw,operating_mwh,operating_cels"
    return f"{header}\n{PORTFOLIO},1,{day},0,{mwh},0"
