from camara.audit.verification import verify
from tests.support.treasury import G001, Treasury

FAULTS = {
    "SLP-1/2017, entry 2 (0202002G002117002F): its content does not match": (
        "UPDATE posting SET amount = amount * 2 WHERE seq IN (2, 5)"
    ),
    f"{G001} does not agree with its lines": "UPDATE statement_line SET iva = iva + 1",
    f"{G001} is open by 1": f"UPDATE open_item SET open = 1 WHERE folio = '{G001}'",
    "Liabilities:InTransit stands at 0.00": "UPDATE payment_order SET status = 'sent'",
    "Liabilities:Suspense stands at 0.00": (
        "UPDATE bank_line SET matched = false, kind = NULL WHERE amount > 0"
    ),
    "not explained (-1.00 MXN)": "UPDATE bank_statement SET closing = closing + 1 WHERE number = 2",
    "was altered": "UPDATE archived_file SET content = content || 'x'",
}


def test_each_edit_made_with_triggers_off_is_found(world):
    treasury = Treasury(world)
    treasury.collect()
    treasury.pay()
    world.ok("verify")
    for message, edit in FAULTS.items():
        with world.database.transaction(keep=False) as tx:
            tx.run("SET LOCAL session_replication_role = replica")
            tx.run(edit)
            assert message in str(
                [f"{each.portfolio}, {fault}" for each in verify(tx) for fault in each.faults]
            )


def test_the_command_fails_and_names_the_first_entry_at_fault(world):
    Treasury(world)
    world.tamper("UPDATE posting SET amount = amount + 1 WHERE seq > 2 AND leg = 1")
    assert "SLP-1/2017, entry 3 (0202002CDEC117003F): it is unbalanced" in world.refused("verify")
