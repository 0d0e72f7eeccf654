from datetime import date

from camara.core.calendar import Span
from tests.support import little_book as book
from tests.support.data_services import NORMAL, Banxico, Cenace, message
from tests.support.little_book import seller, table

NINE_DAYS = ("--from", "2020-01-01", "--to", "2020-01-09")


def test_prices_are_fetched_for_metered_nodes_all_or_nothing(world):
    world.load(**book.tables(seller_contracts=table(seller(source="intermittent"))))
    with Cenace() as cenace:
        for day in Span(date(2020, 1, 1), date(2020, 1, 9)):
            cenace.publish("SIN", "MTR", "01ABC-230", day, ["-1.5"] * 24)
        cenace.script.extend([NORMAL, message("Error interno", 200)])
        failed = world.run("fetch", "prices", *NINE_DAYS, CAMARA_CENACE__URL=cenace.url)
        assert (failed.status, world.sql("SELECT count(*) FROM prices")) == (1, [(0,)])
        assert world.run("fetch", "prices", *NINE_DAYS, CAMARA_CENACE__URL=cenace.url).status == 0
    assert world.sql("SELECT market, count(*), sum(price) FROM prices GROUP BY 1") == [
        ("MTR", 192, -288)
    ]


def test_the_series_in_the_settings_are_fetched_with_the_token(world):
    with Banxico() as banxico:
        banxico.publish("SP9", date(2020, 1, 1), "101.5")
        with (world.home / "camara.toml").open("a") as settings:
            settings.write(f'[banxico]\nurl = "{banxico.url}"\nseries = {{ SP9 = "INPP" }}\n')
        assert "needs a token" in world.refused("fetch", "indices", *NINE_DAYS)
        assert (
            world.run("fetch", "indices", *NINE_DAYS, CAMARA_BANXICO__TOKEN=banxico.token).status
            == 0
        )
    assert world.sql("SELECT series, value::text FROM indices") == [("INPP", "101.5")]


def test_a_sandbox_calls_no_outside_service(world):
    # With no contract and no token, nothing could be asked for even if this guard failed.
    assert "calls no outside service" in world.refused("fetch", "prices", *NINE_DAYS)
    assert "calls no outside service" in world.refused("fetch", "indices", *NINE_DAYS)
