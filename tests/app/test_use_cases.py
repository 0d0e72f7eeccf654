"""A use case holds its own rules, whoever calls it."""

from dataclasses import replace
from importlib import import_module
from pkgutil import iter_modules

import pytest

from camara.access.users import Role, User
from camara.app import cases
from camara.app.cases import bank, paying, people
from camara.app.use_case import Caller, Machine, UseCase
from camara.core.errors import RefusedError, SetupError
from tests.support.little_book import PORTFOLIO
from tests.support.treasury import Treasury

EVERY = {
    f"{module.name}.{name}": each
    for module in iter_modules(cases.__path__)
    for name, each in vars(import_module(f"{cases.__name__}.{module.name}")).items()
    if isinstance(each, UseCase)
}


def allowed(world, identity):
    def is_admitted(case):
        try:
            case.admit(Caller(world.installation, identity))
        except RefusedError:
            return False
        return True

    return {name for name, case in EVERY.items() if is_admitted(case)}


OWN = {"people.change_own_password", "people.create_token", "people.revoke_token"}


def test_an_auditor_changes_nothing_but_their_own_credentials(world):
    assert allowed(world, User("aldo", Role.AUDITOR)) == OWN


def test_a_participant_acts_only_where_it_has_a_part(world):
    assert allowed(world, User("gina", Role.PARTICIPANT, "G001")) - OWN == {
        "accounting.answer_letter",
        "accounts.cancel_change",
        "accounts.request_change",
        "accounts.request_promotion",
        "approvals.withdraw",
        "billing.compare_readings",
        "billing.receive_cfdis",
        "contracts.open_dispute",
        "people.open_notice",
        "contracts.vote",
        "contracts.withdraw_dispute",
        "contracts.record_holder",
        "filings.answer",
        *(f"filings.ask_for_{each}" for each in ("report", "review", "account")),
        *(f"filings.ask_to_{each}" for each in ("lodge", "release", "amend", "assign", "extend")),
    }


def test_only_a_person_of_treasury_approves_and_a_script_sends_nothing(world):
    approving = {name for name, case in EVERY.items() if case.approves}
    assert approving == {"approvals.approve", "paying.approve_run"}
    for identity in (*Machine, User("ada", Role.ADMIN)):
        assert not approving & allowed(world, identity)
    assert not {"paying.queue_run", "paying.send_run"} & allowed(world, Machine.OPERATOR)


def test_an_approval_waits_for_its_second_factor(world):
    treasury = Treasury(world)
    treasury.collect()
    run = treasury.plan()["run"]
    with pytest.raises(RefusedError, match="code of an authenticator"):
        paying.approve_run(
            Caller(world.installation, User("approver", Role.TREASURY)), PORTFOLIO, run
        )
    assert {status for _, status in treasury.statuses()} == {"planned"}


def test_the_founder_adds_users_only_until_there_is_an_administrator(world):
    founder, password = Caller(world.installation, Machine.FOUNDER), "a long enough password"
    people.add_user(founder, "ada", Role.ADMIN, password, None)
    with pytest.raises(RefusedError, match="role admin"):
        people.add_user(founder, "eve", Role.ADMIN, password, None)


def test_a_sandbox_with_no_simulator_calls_no_bank(world):
    with pytest.raises(SetupError, match="without its simulated services"):
        bank.sync(Caller(replace(world.installation, simulator=None), Machine.OPERATOR))
