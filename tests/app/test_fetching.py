from datetime import date

from camara.core.calendar import Span
from tests.support import little_book as book
from tests.support.data_services import NORMAL, Banxico, Bls, Cenace, Inegi, message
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


def test_a_week_that_cenace_lacks_keeps_the_others(world):
    world.load(**book.tables(seller_contracts=table(seller(source="intermittent"))))
    with Cenace() as cenace:
        for day in Span(date(2020, 1, 1), date(2020, 1, 10)):
            cenace.publish("SIN", "MTR", "01ABC-230", day, ["7"] * 24)
        cenace.script.append(message("No se encontró el recurso solicitado.", 404))
        result = world.run("fetch", "prices", *NINE_DAYS, CAMARA_CENACE__URL=cenace.url)
    assert (result.status, "2020-01-01 to 2020-01-07 was not fetched" in result.err) == (1, True)
    assert world.sql("SELECT count(*), min(date) FROM prices") == [(48, date(2020, 1, 8))]


def set_up(world, bls, inegi):
    with (world.home / "camara.toml").open("a") as settings:
        settings.write(f'[bls]\nurl = "{bls.url}"\ntoken = "{bls.token}"\n')
        settings.write(
            f'[inegi]\nurl = "{inegi.url}"\ntoken = "{inegi.token}"\nindicator = 900001\n'
        )


def test_both_producer_indices_are_fetched_and_no_token_is_told(world, caplog):
    caplog.set_level("DEBUG")
    with Bls() as bls, Inegi() as inegi:
        set_up(world, bls, inegi)
        bls.months = {("2019", "M12"): ("199.3", True), ("2019", "M13"): ("7", False)}
        inegi.months = {"2020/01": None, "2019/12": "101.25000000000000000000", "2012/01": "7"}
        refused = world.run("fetch", "indices", *NINE_DAYS, CAMARA_BLS__TOKEN="wrong1")
        assert (refused.status, "BLS was not fetched" in refused.err) == (1, True)
        assert world.sql("SELECT series FROM indices") == [("INPP",)]
        world.ok("fetch", "indices", *NINE_DAYS)
    assert world.sql("SELECT series, value::text, provisional FROM indices ORDER BY 1") == [
        ("INPP", "101.25", False),
        ("US_PPI", "199.3", True),
    ]
    assert not any(each in caplog.text + refused.err for each in (inegi.token, "wrong1"))


def test_a_provisional_value_that_is_revised_becomes_a_correction(world):
    def corrections():
        return world.sql("SELECT count(*) FROM statement_line WHERE version > 0")

    world.today = "2020-02-17"
    world.load(**book.tables(seller_contracts=table(seller(indexation="USD"))))
    with Bls() as bls, Inegi() as inegi:
        set_up(world, bls, inegi)
        [(usual,)] = world.sql("SELECT DISTINCT value FROM indices WHERE series = 'US_PPI'")
        months = [("2019", "M11"), ("2019", "M12"), ("2020", "M01")]
        bls.months = dict.fromkeys(months, (str(usual), True))
        world.ok("fetch", "indices", *NINE_DAYS)
        book.settle(world, "2020-01")
        assert corrections() == [(0,)]
        bls.months = dict.fromkeys(months, (str(usual + 2), False))
        world.ok("fetch", "indices", *NINE_DAYS)
    world.today = "2020-03-17"
    book.settle(world, "2020-02")
    assert corrections() != [(0,)]


def test_a_sandbox_calls_no_outside_service(world):
    # With no contract and no token, nothing could be asked for even if this guard failed.
    assert "calls no outside service" in world.refused("fetch", "prices", *NINE_DAYS)
    assert "calls no outside service" in world.refused("fetch", "indices", *NINE_DAYS)
