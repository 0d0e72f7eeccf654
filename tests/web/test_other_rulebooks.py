"""The portal on the daily market and the surplus agreements, which have no long-term contracts."""

import pytest
from lxml import html

from tests.support import market
from tests.support.portal import text_of


@pytest.fixture(scope="module")
def treasurer(shared_site):
    """Every day of the market is closed, and no agreement is loaded."""
    world = shared_site.world
    market.opened(world)
    world.load(
        markets=f"market,clabe\nEXCEDENTES,{market.clabe_of('012', 902)}\n",
        daily_charges=market.charges(("GEN1AAA", "2021-12-06", 0, "A0101", 1)),
    )
    shared_site.refresh("2022-01-10")
    world.ok("settle", "MEM", "--through", "2021-12")
    shared_site.add("tere", "treasury")
    return shared_site.logged_in("tere")


@pytest.mark.parametrize("portfolio", ["MEM", "EXCEDENTES"])
def test_no_link_of_the_portfolio_leads_to_an_error(treasurer, portfolio):
    root = f"/portfolios/{portfolio}"
    seen, waiting, broken = set(), {f"{root}/statements"}, {}
    while waiting:
        seen.add(path := waiting.pop())
        page = treasurer.get(path)
        if page.is_error:
            broken[path] = text_of(page)
        elif "html" in page.headers["content-type"]:
            links = html.fromstring(page.text).xpath("//a/@href")
            waiting |= {each for each in links if each.startswith(root) and "?" not in each} - seen
    assert broken == {}
    assert {f"{root}/close", f"{root}/safety-net/draws"} <= seen


def test_closing_says_why_there_is_nothing_to_close(treasurer):
    assert "MEM no tiene cargos pendientes" in text_of(treasurer.get("/portfolios/MEM/close"))


def test_no_page_of_a_participants_menu_fails_for_want_of_contracts(treasurer, shared_site):
    shared_site.add("gil", "participant", "GEN1")
    gil = shared_site.logged_in("gil")
    links = html.fromstring(gil.get("/me").text).xpath("//a[starts-with(@href, '/me/')]/@href")
    assert "/me/amendments" in links
    assert [each for each in links if gil.get(each).is_error] == []
