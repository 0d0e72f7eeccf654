from camara.audit.replay import replay
from tests.support.little_book import PORTFOLIO, seller, settle, table
from tests.support.treasury import G001, Treasury

TAMPERING = {
    "0202002G002117002-A0101 stood at 500,000.00 plus 80,000.00 of IVA, and comes to 500,001.00": (
        "UPDATE seller_contracts SET annual_price = annual_price + 12 WHERE contract = 2"
    ),
    "0202002C001117004-A0501 stood at -3,751.00": (
        "UPDATE issued_line SET amount = amount - 1 WHERE code = 'A0501'"
    ),
    "the XML of 0202002G001117001 does not have the lines": (
        "UPDATE issued_line SET ful = ful || '9'"
    ),
    "These inputs are missing: indices, INPP: 2019-12": "DELETE FROM indices WHERE series = 'INPP'",
    "the products or stored sums of contract 001 in 2020-01": (
        "UPDATE contract_result SET facts = '{}'"
    ),
    "comes to 1,000,000.00 plus 0.00 of IVA": (
        "UPDATE rule_table SET content = jsonb_set(content, '{tax,iva_rate}', '0')"
    ),
}


def test_history_replays_under_its_own_inputs_and_rules_and_any_edit_shows(world):
    treasury = Treasury(world, invoiced=False)
    world.today = "2020-02-12"
    world.load(seller_contracts=table(seller(annual_price=13_200_000)))
    world.ok("reissue", G001, "--reason", "A wrong price", "--user", "planner")
    world.today = "2020-03-09"
    treasury.collect()
    (world.home / "rules.toml").write_text("[tax]\niva_rate = 0.08")
    world.load(seller_contracts=table(seller(annual_price=11_000_000)))
    settle(world, "2020-02")
    world.load(seller_contracts=table(seller(annual_price=1)))
    world.today = "2020-04-07"
    settle(world, "2020-03")
    found = [(row["period"], row["revision"], row["difference"]) for row in world.json("replay")]
    assert found == [("2020-01", 0, ""), ("2020-01", 1, ""), ("2020-02", 0, ""), ("2020-03", 0, "")]

    for message, edit in TAMPERING.items():
        with world.database.transaction(keep=False) as tx:
            tx.connection.exec_driver_sql(f"SET LOCAL session_replication_role = replica; {edit}")
            assert message in str(
                next(replay(tx, world.installation.context(), PORTFOLIO)).differences
            )
    world.tamper(next(iter(TAMPERING.values())))
    assert "0202002G002117002-A0101 stood at" in world.refused("replay", PORTFOLIO)
