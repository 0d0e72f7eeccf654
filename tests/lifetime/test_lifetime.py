"""A whole life, judged by the bank's own books.

make lifetime                 16 plants, 20 years
YEARS=3 PLANTS=6 make lifetime
"""

import os
from collections import Counter
from decimal import Decimal

import pytest

from tests.lifetime.life import Life
from tests.lifetime.portfolio import Size

SIZE = Size(int(os.environ.get("YEARS", "1")), int(os.environ.get("PLANTS", "3")))


@pytest.mark.slow
def test_a_portfolio_ends_with_everyone_paid_exactly_and_nothing_left(world):
    life = Life(world, SIZE)
    life.play()
    assert len(life.happened) == 8

    # By the bank's books, each party got what its statements say, less what it sent.
    keys = dict(world.sql("SELECT clabe, key FROM parties"))
    net = Counter({key: -amount for key, amount in life.sent.items()})
    for each in world.bank.payments():
        net[keys.get(each.payee_clabe, "CDEC")] += each.amount
    lines = "FROM statement_line JOIN statement s USING (portfolio, fuec, close)"
    billed = dict(world.sql(f"SELECT s.party, sum(amount + iva) {lines} GROUP BY 1"))
    beyond = {key: net[key] - billed[key] for key in billed if net[key] != billed[key]}
    # The reserve fund's own money, the defaulter's interest, goes to its two equal contributors.
    [(of_the_fund,)] = world.sql(f"SELECT -sum(amount) {lines} WHERE against = 'reserve'")
    assert (beyond.keys(), sum(beyond.values())) == ({"C002", "C003"}, of_the_fund), beyond
    assert abs(beyond["C002"] - beyond["C003"]) <= Decimal("0.01")

    accounts = [each["clabe"] for each in world.json("bank", "accounts", life.name)]
    assert [world.bank.balance(each) for each in accounts] == [0, 0]
    assert world.sql("SELECT folio FROM open_item WHERE open > 0") == []
    assert world.json("position", life.name)["neutral"]
    world.ok("verify")
    world.ok("replay", life.name)
