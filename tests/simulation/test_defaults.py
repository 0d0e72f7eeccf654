from collections import Counter
from dataclasses import replace

import pytest

from camara.core.money import ZERO
from camara.payments import gate, proposal
from camara.risk.defaults import recoveries
from tests.simulation.defaults import Defaults
from tests.simulation.dues import WrongPaymentError
from tests.simulation.layers import WrongLayerError
from tests.simulation.simulation import SeedFailedError
from tests.simulation.test_simulation import chosen_seeds

QUICK = [11]
EVERY_KIND = [
    *(f"layer {layer} pays cash" for layer in (1, 2, 4)),
    *(f"layer {layer} pays later" for layer in (1, 3)),
    *(
        f"{what} {how}"
        for what in ("a letter", "the credit line")
        for how in ("comes", "never comes")
    ),
    "dollars come at another rate",
    "a draw for an SSB",
    "a partial recovery",
    "a cure",
    "a renewal",
    "a mislabelled deposit",
    "a recovery through the market",
    "write off",
    "a recovery after a write-off",
    "killed before a commit",
    "killed after a commit",
]


@pytest.fixture(scope="session")
def reached():
    """By seed, for those that have been played."""
    return {}


@pytest.fixture
def simulate(server, tmp_path_factory):
    def run(seed):
        with server.database() as url:
            return Defaults(seed, tmp_path_factory.mktemp("seed"), url).run().reached

    return run


@pytest.mark.slow
@pytest.mark.parametrize("seed", chosen_seeds(QUICK))
def test_the_layers_pay_in_order_and_are_repaid_in_reverse_to_the_centavo(simulate, reached, seed):
    reached[seed] = simulate(seed)


@pytest.mark.slow
def test_the_quick_set_reaches_every_turn_of_a_default(simulate, reached):
    found = sum((reached.get(seed) or simulate(seed) for seed in QUICK), Counter())
    assert [kind for kind in EVERY_KIND if not found[kind]] == []


@pytest.fixture
def caught(simulate):
    def run(kind):
        with pytest.raises(SeedFailedError) as failure:
            simulate(QUICK[0])
        assert isinstance(failure.value.__cause__, kind), failure.value
        return str(failure.value.__cause__)

    return run


@pytest.mark.slow
def test_a_run_that_takes_collateral_for_collected_cash_is_caught(caught, monkeypatch):
    def funds(*arguments, honest=proposal.funds):
        return replace(honest(*arguments), collateral=ZERO)

    for deceived in (proposal, gate):
        monkeypatch.setattr(deceived, "funds", funds)
    assert "is its sellers'" in caught(WrongPaymentError)


@pytest.mark.slow
def test_repaying_the_layers_in_the_order_that_they_paid_is_caught(caught, monkeypatch):
    def forwards(amount, tiers, honest=recoveries.in_reverse):
        return honest(amount, {(-layer, rank): tier for (layer, rank), tier in tiers.items()})

    monkeypatch.setattr(recoveries, "in_reverse", forwards)
    assert "layer 4" in caught(WrongLayerError)
