"""An auction's tables, written briefly."""

OFFERS = "offer,party,capacity_mw,energy_mwh,cels,annual_price"
BANDS = "party,product,quantity,price"
TERMS = "auction,standard_cod,threshold"


def rows(header, *lines):
    return "".join(f"{line}\n" for line in (header, *lines))


def elastic(product, quantity, price, party="S001"):
    """Five bands that already meet the elasticity steps, at a mean of 90% of the price."""
    return [f"{party},{product},{quantity / 5},{price * n / 100}" for n in (100, 95, 90, 85, 80)]


def by(name, found, key="offer"):
    return {each[key]: each[name] for each in found}
