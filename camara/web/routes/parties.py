"""Parties, their contracts and their bank accounts."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from typing import Annotated

from camara.app.cases import accounts as accounts_cases
from camara.app.cases import paying as paying_cases
from camara.billing import party_views
from camara.core.messages import say
from camara.payments import account_changes, account_tests
from camara.registry import parties as registry
from camara.registry.contracts import find_portfolio, trust_accounts
from camara.registry.register import register
from camara.rulebooks.base import Feature
from camara.web import shapes
from camara.web.declarations import STAFF, TREASURY, Done, Listing, Operation, Page, route
from camara.web.parameters import Ask, First, Party, Portfolio, Reason, flag
from camara.web.routes.approvals import approvals, requested
from camara.web.routes.billing import advance, obligations, schedules
from camara.web.visit import Visit

Clabe = Annotated[str, Ask("New CLABE", "digits", lambda text: text.replace(" ", ""), "18 digits.")]
_MOST_TESTS = 4
Backup = Annotated[bool, flag("It is the backup account")]
ChosenPortfolio = Annotated[
    str, Ask("Portfolio", "select", look_up=lambda visit: {n: n for n in trust_accounts(visit.tx)})
]


def accounts_of(visit: Visit, party: str) -> list[account_changes.Account]:
    found = account_changes.accounts_of_parties(visit.tx, visit.context.today)
    return [each for each in found if each.party == party]


def tests_of(visit: Visit, party: str) -> list[dict[str, object]]:
    shown = ("folio", "portfolio", "clabe", "progress")
    found = account_tests.tests_of(visit.tx, party)[-_MOST_TESTS:]
    return [{name: getattr(each, name) for name in shown} for each in found]


def _party(visit: Visit, party: str) -> list[dict[str, object]]:
    registry.check_known(visit.tx, party)
    return [{"party": party, "name": registry.parties(visit.tx, visit.context.today)[party].name}]


@route(Listing, "/parties", STAFF, "Parties", columns="party name party_kind rfc email")
def parties(visit: Visit) -> Iterable[object]:
    """To add or correct one, upload the parties table."""
    found = registry.parties(visit.tx, visit.context.today).values()
    return [asdict(each) | {"party": each.key, "party_kind": each.kind} for each in found]


@route(Page, "/parties/{party}", STAFF, "Party", gives=shapes.PARTY)
def party_page(visit: Visit, party: Party) -> Mapping[str, object]:
    registry.check_known(visit.tx, party)
    return {
        "party": registry.parties(visit.tx, visit.context.today)[party],
        "accounts": accounts_of(visit, party),
        "balances": party_views.balances_of(visit.tx, visit.context, party),
        "billed_in": party_views.portfolios_of(visit.tx, party),
        "tests": tests_of(visit, party),
        "identities": [
            {"name": each.name, "rfc": each.rfc, "from_day": each.effective_on}
            for each in registry.coming_identities(visit.tx, party, visit.context.today)
        ],
    }


@route(
    Operation,
    "/parties/{party}/accounts/change",
    TREASURY,
    "Change an account",
    about=_party,
    gives=shapes.REQUESTED,
)
def change_account(visit: Visit, party: Party, clabe: Clabe, backup: Backup = False) -> Done:
    """It takes effect some business days after its approval, and is paid to once it is tested."""
    asked = accounts_cases.request_change(visit.caller, party, clabe, backup=backup)
    return requested(asked, approvals.url())


@route(
    Operation,
    "/parties/{party}/accounts/cancel",
    TREASURY,
    "Call off the change of account",
    about=_party,
)
def cancel_account_change(visit: Visit, party: Party, backup: Backup = False) -> Done:
    """The account stays as it is, and the party is told."""
    clabe = accounts_cases.cancel_change(visit.caller, party, backup=backup)
    return Done(say("The change to {} is called off.", clabe), party_page.url(party=party))


@route(
    Operation,
    "/parties/{party}/identity",
    TREASURY,
    "Change the name or RFC",
    about=_party,
    gives=shapes.REQUESTED,
)
def change_identity(
    visit: Visit,
    party: Party,
    from_day: First,
    name: Annotated[str, Ask("New legal name", hint="Exactly as the SAT has it.")] | None = None,
    rfc: Annotated[str, Ask("New RFC")] | None = None,
) -> Done:
    """From that day, its CFDIs and its payments go by the new ones."""
    asked = accounts_cases.change_identity(
        visit.caller, party, name=name, rfc=rfc, from_day=from_day
    )
    if asked:
        return requested(asked, approvals.url())
    return Done(say("The change holds from {}.", from_day), party_page.url(party=party))


@route(
    Operation,
    "/parties/{party}/accounts/promote",
    TREASURY,
    "Switch to the backup account",
    about=_party,
    gives=shapes.REQUESTED,
)
def promote_account(visit: Visit, party: Party) -> Done:
    """A backup that was tested recently becomes the main account as soon as this is approved."""
    asked = accounts_cases.request_promotion(visit.caller, party)
    return requested(asked, approvals.url())


@route(Operation, "/parties/{party}/accounts/test", TREASURY, "Test an account", about=_party)
def start_account_test(
    visit: Visit, party: Party, portfolio: ChosenPortfolio, backup: Backup = False
) -> Done:
    """The next run sends it a few pesos, and the party sends a few back from it."""
    test = accounts_cases.start_test(visit.caller, portfolio, party, backup=backup)
    return Done(
        say("{}: a run sends {} to {}.", test.folio, test.total, test.clabe),
        party_page.url(party=party),
    )


@route(
    Operation, "/parties/{party}/accounts/reinstate", TREASURY, "Reinstate an account", about=_party
)
def reinstate(visit: Visit, party: Party, reason: Reason, backup: Backup = False) -> Done:
    """Only on the bank's word that the account which it refused can be paid again."""
    registry.check_known(visit.tx, party)
    found = registry.parties(visit.tx, visit.context.today)[party]
    clabe = (found.backup_clabe if backup else found.clabe) or ""
    accounts_cases.reinstate_account(visit.caller, clabe, reason)
    return Done(say("The account {} may be paid again.", clabe), party_page.url(party=party))


@route(
    Operation,
    "/parties/{party}/set-off",
    TREASURY,
    "Set off its debts",
    about=_party,
    gives=shapes.REQUESTED,
)
def set_off(visit: Visit, party: Party, portfolio: ChosenPortfolio) -> Done:
    """Its overdue debts are set against what it is owed, once someone else approves."""
    asked = paying_cases.request_set_off(visit.caller, portfolio, party)
    return requested(asked, approvals.url())


@route(
    Listing,
    "/portfolios/{portfolio}/contracts",
    STAFF,
    "Contracts",
    columns="contract role party name capacity_mw energy_mwh cels "
    "annual_price offered_cod actual_cod",
    buttons=[obligations, schedules, advance],
    needs=Feature.CONTRACTS,
)
def contracts(visit: Visit, portfolio: Portfolio) -> Iterator[Mapping[str, object]]:
    """Yearly quantities and offered prices. A buyer's are its share of the sellers'."""
    if (found := find_portfolio(visit.tx, portfolio)) is None:
        return
    keys = {each.contract: each.party for each in found.buyers} | {
        each.contract: each.party for each in found.sellers
    }
    started = {each.contract: each.actual_cod for each in found.sellers}
    for each in register(visit.tx, visit.context.today):
        if each.portfolio == portfolio:
            contract = int(each.contract)
            yield asdict(each) | {"party": keys[contract], "actual_cod": started.get(contract)}
