"""The examples of the Auction Manual and of the Briefing."""

from decimal import Decimal

import pytest

from tests.support.auction import BANDS, OFFERS, TERMS, by, elastic, rows

ENERGY = rows(BANDS, *elastic("energy", 100, 100))


def test_an_offer_in_dollars_is_evaluated_with_the_expected_devaluation(auctions):
    found = auctions.award(
        sale_offers=rows(f"{OFFERS},indexation", "A,G001,0,10000,10000,10000000,USD"),
        purchase_bands=ENERGY,
        terms=rows(
            f"{TERMS},bonos,bonos_usd,embi,udibono,tips,discount_rate",
            "SLP-1/2015,,,6.07%,2.17%,2.25%,3.00%,0.64%,10%",
        ),
    )
    assert round(Decimal(found["offers"][0]["evaluated_price"])) == 10_780_947


def test_the_zone_decides_between_equal_prices_and_the_winner_is_paid_its_own(auctions):
    found = auctions.award(
        sale_offers=rows(
            f"{OFFERS},price_zone", "A,G001,0,100,0,5000,Sur", "B,G002,0,100,0,5000,Norte"
        ),
        purchase_bands=ENERGY,
        zones=rows("zone_kind,zone,delta_pml", "price,Norte,-5", "price,Sur,5"),
    )
    assert by("evaluated_price", found["offers"]) == {"A": "5500.0000", "B": "4500.0000"}
    assert (found["winners"], found["annual_cost"], found["surplus"]) == (
        ["B"],
        "5000.00",
        "4500.00",
    )


def test_the_hour_of_receipt_breaks_a_tie(auctions):
    offers = "A,G001,0,100,0,5000,12.5", "B,G002,0,100,0,5000,12.4"
    found = auctions.award(
        sale_offers=rows(f"{OFFERS},received_hours", *offers), purchase_bands=ENERGY
    )
    assert (found["winners"], found["offers"][0]["evaluated_price"]) == (["B"], "5000.0125")


def test_demand_is_reduced_to_half_of_the_most_that_can_be_sold(auctions):
    found = auctions.award(
        sale_offers=rows(
            f"{OFFERS},exclusive_group,requires",
            "1,G001,50,20000,20000,1,,",
            "2a,G002,0,20000,30000,1,x,",
            "2b,G002,50,25000,20000,1,x,",
            "3,G003,20,40000,10000,1,,",
            "4,G004,100,0,50000,1,,",
            "5a,G005,30,30000,30000,1,,",
            "5b,G005,10,10000,10000,1,,5a",
        ),
        purchase_bands=rows(BANDS, "S001,cel,60000,1000", "S002,cel,40000,100"),
    )
    cels = found["volumes"][2]
    assert (cels["offered"], cels["reduced_demand"]) == ("150000", "75000")
    first = sum(
        Decimal(each["quantity"]) for each in found["bands"] if Decimal(each["price"]) > 100
    )
    assert first == 45_000


def test_another_buyer_bids_for_the_same_share_of_every_product(auctions):
    found = auctions.award(
        sale_offers=rows(OFFERS, "A,G001,1,1,1,1"),
        purchase_bands=rows(
            BANDS, "S001,cel,3486610.89,300", "S001,capacity,486.44,900000", "C001,cel,348661.09,"
        ),
    )
    capacity_mw = Decimal(found["volumes"][0]["accepted_demand"]) - Decimal("486.44")
    assert round(capacity_mw, 2) == Decimal("48.64")


def test_a_buyers_bond_follows_from_all_that_it_bids_for(auctions):
    basic = "S001,capacity,40,1300000", "S001,energy,200000,800", "S001,cel,200000,350"
    found = auctions.award(
        sale_offers=rows(OFFERS, "A,G001,1,1,1,1"),
        purchase_bands=rows(BANDS, *basic, "C001,cel,100000,"),
        terms=rows(f"{TERMS},udi", "SLP-1/2017,,,5.73567"),
    )
    assert by("required", found["bonds"], "party")["C001"] == "33266886.00"


@pytest.mark.parametrize(("guarantees", "required"), [(3, 7), (7, 5), (20, 5)])
def test_interconnection_guarantees_reduce_a_bond_by_half_at_most(auctions, guarantees, required):
    found = auctions.award(
        # With the seller's 300,000 UDIs, these come to 2,000,000.
        sale_offers=rows(OFFERS, "A,G001,10,30000,10000,1"),
        purchase_bands=ENERGY,
        terms=rows(f"{TERMS},udi", "SLP-1/2017,,,5"),
        bonds=rows("party,bond,reduction", f"G001,{required}000000,{guarantees}000000"),
    )
    assert found["bonds"][0]["required"] == f"{required}000000.00"
    assert "discarded" not in by("outcome", found["offers"]).values()


@pytest.mark.parametrize(
    ("plants", "winners"),
    [(["75,yes", "75,no"], ["1", "2"]), (["145,yes"], ["1"]), (["145,no"], [])],
)
def test_a_plant_with_priority_takes_nothing_of_an_interconnection_limit(auctions, plants, winners):
    offers = (f"{n},G00{n},0,100,0,1,CDP-115,{plant}" for n, plant in enumerate(plants, 1))
    found = auctions.award(
        # The last offer is there so that demand is not reduced.
        sale_offers=rows(
            f"{OFFERS},interconnection_zone,plant_mw,priority", *offers, "9,G009,0,900,0,9999999,,,"
        ),
        purchase_bands=rows(BANDS, "S001,energy,200,100"),
        zones=rows("zone_kind,zone,limit", "interconnection,CDP-115,120"),
    )
    assert found["winners"] == winners
    assert found["limits"][0]["binds"] == (not winners)
