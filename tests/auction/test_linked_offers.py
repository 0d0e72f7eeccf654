"""What linked offers come to together, for a bond and for the supply."""

import random
from fractions import Fraction
from itertools import combinations
from types import SimpleNamespace

from camara.auction.bonds import covered_offers
from camara.auction.combinations import largest
from camara.auction.values import Bond
from camara.config.rules import load_rules
from tests.support.auction import BANDS, OFFERS, TERMS, by, rows


def offer(number, mwh, group=None, requires=None):
    return SimpleNamespace(
        id=str(number),
        quantities={"energy": Fraction(mwh)},
        exclusive_group=group,
        requires=requires,
        received_hours=number,
    )


def can_win_together(offers):
    groups = [each.exclusive_group for each in offers if each.exclusive_group]
    ids = {None, *(each.id for each in offers)}
    return len(groups) == len(set(groups)) and all(each.requires in ids for each in offers)


def test_the_largest_combination_is_that_of_trying_every_subset():
    def size(each):
        return each.quantities["energy"]

    for dice in map(random.Random, range(100)):
        offers = [
            offer(
                n,
                dice.randrange(9),
                dice.choice([None, *"xyz"]),
                dice.choice([None, *"0123456"[:n]]),
            )
            for n in range(7)
        ]
        subsets = (each for n in range(8) for each in combinations(offers, n))
        assert largest(offers, size) == max(
            sum(map(size, each)) for each in subsets if can_win_together(each)
        )


def test_a_bond_for_all_that_a_seller_can_win_covers_its_offers_in_any_order(auctions):
    found = auctions.award(
        # C needs B, which excludes A, so A and C never add up.
        sale_offers=rows(
            f"{OFFERS},exclusive_group,requires,received_hours",
            "A,G001,0,100,0,9000,x,,1",
            "C,G001,0,100,0,1,,B,2",
            "B,G001,0,10,0,1,x,,3",
        ),
        purchase_bands=rows(BANDS, "S001,energy,50,100"),
        terms=rows(f"{TERMS},udi", "SLP-1/2017,,,1"),
        bonds=rows("party,bond", "G001,303300"),
    )
    assert by("required", found["bonds"], "party") == {"G001": "303300.00"}
    assert found["winners"] == ["B", "C"]


def test_a_bond_is_measured_against_thousands_of_exclusive_offers():
    offers = [offer(n, n + 1, "x") for n in range(3000)]
    bond = Bond(Fraction(300_000 + 30 * 2500))
    assert covered_offers(offers, bond, Fraction(1), load_rules()) == offers[:2500]
