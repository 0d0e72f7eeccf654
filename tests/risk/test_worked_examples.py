"""The regulations' own examples, and the edges around them. Amounts are in millions."""

from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given as for_any
from hypothesis import strategies as st

from camara.config.rules import load_rules
from camara.core.money import rounded
from camara.risk.collateral.arithmetic import exposure, minimums
from camara.risk.collateral.arithmetic.exposure import Level
from camara.risk.collateral.arithmetic.minimums import Milestone, Works
from camara.risk.credit.standing import risk_weight
from camara.risk.defaults.waterfall import Layer, Source, in_reverse, waterfall
from camara.settlement.figures import figure
from camara.settlement.long_term.contracts import Quantities, Seller

RULES = load_rules()
COD = date(2020, 1, 1)


def plant(actual_cod=None):
    quantities = Quantities(Decimal(20), Decimal(100_000), Decimal(100_000))
    return Seller(
        1,
        "G001",
        "firm",
        quantities,
        Decimal(1),
        "MXN",
        COD,
        actual_cod,
        "SIN",
        "N",
        "Z",
        Decimal(1),
    )


def test_the_briefings_guarantee_of_an_ssb():
    rates = RULES.collateral.operating_udis
    part = minimums.buyers_part([plant()], figure(1), figure(Decimal("5.7357")), rates)
    assert part.value == 16_633_530


def test_one_products_loss_is_offset_by_the_others_gains():
    products = list(map(figure, (11_008_508, -1_469_570, -14_256_337)))
    assert exposure.mark_to_market(products).value == 0
    assert exposure.mark_to_market(products[:2]).value == 9_538_938


def test_the_guides_exposure_after_haircuts_is_a_warning():
    rules = RULES.exposure.model_copy(update={"haircut": Decimal("0.04")})
    adjusted = exposure.with_haircut(figure(75), rules).value
    limit = (exposure.after_haircuts(figure(100), Decimal("0.04"), Decimal("0.08")) + 5).value
    assert (adjusted, limit, rounded(adjusted / limit)) == (78, 93, Decimal("0.84"))
    assert exposure.level(adjusted, limit, rules) == Level.WARNING


def charge(rating, fall):
    far = exposure.mark_to_market([figure(20) * 12 * Decimal(fall)])
    weight = figure(risk_weight(RULES, rating))
    return exposure.capital_charge(figure(20) * 15, far, weight, RULES.exposure)


@pytest.mark.parametrize(("rating", "contribution"), [("BB", "6.9"), ("CCC", "10.35")])
def test_the_guides_contribution_to_the_reserve_fund(rating, contribution):
    steps = {step.name: step.value for step in charge(rating, "0.1").steps}
    assert (steps["future_change"], steps["long_term_mark_to_market"]) == ("45", "24")
    assert exposure.with_buffer(charge(rating, "0.1"), RULES.exposure).value == Decimal(
        contribution
    )


def test_the_guides_further_fall_brings_a_call():
    now, posted = charge("BB", "0.15"), figure(Decimal("6.9"))
    assert now.value == Decimal("6.48")
    assert exposure.level(now.value, posted.value, RULES.exposure) == Level.CALL
    assert (posted + exposure.to_return_to_safety(now, posted, RULES.exposure)).value == Decimal(
        "8.1"
    )


def test_a_threshold_is_passed_only_above_it():
    amounts = ["80", "80.01", "85", "85.01", "90", "90.01", "100", "100.01"]
    assert [exposure.level(Decimal(n), 100, RULES.exposure) for n in amounts] == [
        0,
        1,
        1,
        2,
        2,
        3,
        3,
        4,
    ]
    assert [exposure.level(n, 0, RULES.exposure) for n in (0, 1)] == [Level.COVERED, Level.DEFAULT]


def test_energy_is_derived_from_the_blend_of_gas():
    gas = {"gas_hsc": Decimal(60), "gas_tetco_stx": Decimal(50), "gas_tennessee_0": Decimal(40)}
    assert exposure.energy_price(Decimal(7), gas, Decimal(45), RULES.exposure) == Decimal("433.5")


FINANCED = Milestone("financing", date(2018, 6, 1), date(2018, 5, 1), Decimal(0))
MISSED = Milestone("other", date(2018, 9, 1), None, Decimal(580_000))
ON_TRACK = Milestone("progress", date(2019, 6, 1), date(2019, 6, 1), Decimal(0))


@pytest.mark.parametrize(
    ("on", "works", "actual", "allowance", "percent"),
    [
        ("2018-04-30", Works([FINANCED]), None, 0, 100),
        ("2018-05-01", Works([FINANCED]), None, 0, 80),
        ("2018-09-02", Works([FINANCED, MISSED, ON_TRACK]), None, 0, 90),
        ("2019-06-01", Works([FINANCED, MISSED, ON_TRACK]), None, 0, 70),
        ("2019-06-01", Works([], 3, 2), None, 0, 116),
        ("2020-01-31", Works(), None, 0, 100),
        ("2020-04-01", Works([FINANCED]), date(2020, 6, 1), 0, 110),
        ("2020-06-01", Works([FINANCED]), date(2020, 6, 1), 0, 50),
        ("2019-01-01", Works(), None, 1_160_000, 80),
        ("2019-01-01", Works(), None, 10**9, 50),
    ],
)
def test_a_sellers_minimum_follows_its_plant(on, works, actual, allowance, percent):
    day, udi = date.fromisoformat(on), figure(1)
    found = minimums.seller_minimum(
        plant(actual), works, day, udi, figure(allowance), RULES.collateral
    )
    assert found.value == 58_000 * percent


PESOS = st.integers(0, 10**8).map(lambda centavos: Decimal(centavos).scaleb(-2))


@for_any(PESOS, PESOS, st.lists(st.tuples(st.sampled_from(Layer), st.integers(0, 2), PESOS)))
def test_no_layer_pays_while_one_before_it_has_money(for_payees, fees, drawn):
    sources = [Source(*each, instrument=n) for n, each in enumerate(drawn)]
    taken = waterfall(for_payees + fees, for_payees, sources)
    own = sum(n for source, n in taken.items() if source.layer <= Layer.OWN_CONTRIBUTION)
    others = sum(s.available for s in sources if s.layer > Layer.OWN_CONTRIBUTION)
    assert sum(taken.values()) - own == min(max(for_payees - own, 0), others)
    for source, amount in taken.items():
        assert 0 < amount <= source.available
        earlier = (s for s in sources if (s.layer, s.rank) < (source.layer, source.rank))
        assert all(taken.get(each, 0) == each.available for each in earlier)


def test_a_recovery_repays_the_last_layer_first_and_to_the_centavo():
    claims = {
        (3, 0): {"line": Decimal(50)},
        (4, 1): {"a": Decimal(10), "b": Decimal(20)},
        (4, 0): {"fund": Decimal(5)},
    }
    assert in_reverse(Decimal(10), claims) == {"a": Decimal("3.33"), "b": Decimal("6.67")}
    assert in_reverse(Decimal(36), claims) == {"a": 10, "b": 20, "fund": 5, "line": 1}
