"""Each way of cooking the books, by someone who can switch the triggers off."""

import json

import pytest

from camara.audit.checkpoints import read_witness
from camara.audit.verification import verify
from tests.support.little_book import PORTFOLIO, settle
from tests.support.outsider import recomputed_chain
from tests.support.treasury import C001, S001

SWAP = "UPDATE {0} a SET {1} = b.{1} FROM {0} b WHERE (a.{2}, b.{2}) IN (({3}, {4}), ({4}, {3}))"
FIRST, SECOND = "'0202002G001117001'", "'0202002G002117002'"

TAMPERING = {
    "edit": (
        "entry 3 (0202002CDEC117003F): its content",
        "UPDATE posting SET amount = amount * 2 WHERE seq = 3",
    ),
    "delete": (
        "entry 4: it is missing",
        "DELETE FROM posting WHERE seq = 4",
        "DELETE FROM journal_entry WHERE seq = 4",
    ),
    "insert": (
        "entry 3 (0202002G001117001F): its content",
        *(
            f"UPDATE {table} SET seq = {to}"
            for table in ("posting", "journal_entry")
            for to in ("-seq", "(seq < -2)::int - seq")
        ),
        "INSERT INTO posting SELECT portfolio, 3, leg, account, commodity, amount "
        "FROM posting WHERE seq = 1",
        "INSERT INTO journal_entry SELECT portfolio, 3, effective_on, recorded_at, actor, "
        "'forged', cause, description, legs, previous_hash, hash FROM journal_entry WHERE seq = 1",
    ),
    "reorder": (
        "entry 2 (0202002CDEC117003F): its content",
        *(
            f"UPDATE {table} SET seq = {change}"
            for table in ("posting", "journal_entry")
            for change in ("-seq WHERE seq IN (2, 3)", "5 + seq WHERE seq < 0")
        ),
    ),
    "cut the tail": (
        "entry 9: it is missing",
        "DELETE FROM posting WHERE seq > 8",
        "DELETE FROM journal_entry WHERE seq > 8",
    ),
    "swap two files' contents": (
        "the statement 0202002G001117001 was altered",
        SWAP.format(
            "archived_file",
            "content",
            "sha256",
            *(f"(SELECT xml FROM statement WHERE fuec = {n})" for n in (FIRST, SECOND)),
        ),
    ),
    "swap two statements": (
        "the statement 0202002G001117001 is not the one that entry 1 cites",
        SWAP.format("issued_statement", "xml", "fuec", FIRST, SECOND),
    ),
    "swap two CFDIs": (
        f"the CFDI of {S001} is not that of",
        SWAP.format("cfdi_issued", "xml", "folio", repr(S001), repr(C001)),
    ),
    "remove a bank file": (
        "the bank file 1, 00000001",
        "DELETE FROM archived_file WHERE sha256 IN (SELECT sha256 FROM bank_file WHERE number = 1)",
    ),
}


def faults(tx, witness=None):
    return [fault for each in verify(tx, witness) for fault in each.faults]


@pytest.fixture
def kept(paid, world, tmp_path):
    """Checkpoints of January and of February, kept outside the database."""
    world.ok("audit", "checkpoint")
    world.today = "2020-03-09"
    settle(world, "2020-02")
    (path := tmp_path / "kept.json").write_text(world.ok("audit", "checkpoint"))
    return path


def test_each_kind_of_tampering_is_found_and_located(paid, world):
    for kind, (message, *statements) in TAMPERING.items():
        with world.database.transaction(keep=False) as tx:
            assert faults(tx) == []
            for statement in ("SET LOCAL session_replication_role = replica", *statements):
                tx.connection.exec_driver_sql(statement)
            assert message in str(faults(tx)), kind


def test_an_outsider_recomputes_the_chain_from_the_documented_form(paid, world):
    paid.transfer(None, "0.10", "ÑANDÚ")
    paid.sync()
    chain = list(recomputed_chain(world.url, PORTFOLIO))
    assert len(chain) == 19
    assert [(entry["previous_hash"], entry["hash"]) for entry, *_ in chain] == [
        (previous, digest) for _, previous, digest in chain
    ]


def rechain(world):
    """Make every hash right again, and the head too."""
    mended = [
        f"UPDATE journal_entry SET previous_hash = '{previous}', hash = '{digest}' "
        f"WHERE seq = {entry['seq']}"
        for entry, previous, digest in recomputed_chain(world.url, PORTFOLIO)
    ]
    last = "SELECT seq, hash FROM journal_entry ORDER BY seq DESC LIMIT 1"
    world.tamper(*mended, f"UPDATE ledger SET (last_seq, last_hash) = ({last})")


def test_a_journal_rewritten_whole_is_found_by_a_checkpoint_kept_elsewhere(kept, world):
    january, february = (each["seq"] for each in json.loads(kept.read_text())["checkpoints"])
    world.tamper(f"UPDATE journal_entry SET actor = 'someone else' WHERE seq = {january + 2}")
    rechain(world)
    located = f"the journal was rewritten, somewhere in entries {january + 1} to {february}"
    assert located in world.refused("verify")
    assert "is not signed" in world.refused("audit", "checkpoint")

    world.tamper("DELETE FROM checkpoint")
    world.ok("verify")
    assert located in world.refused("verify", "--checkpoint", kept)


def test_a_journal_cut_short_with_its_head_mended_is_found_likewise(kept, world):
    last = json.loads(kept.read_text())["checkpoints"][-1]["seq"]
    # The last four entries are the products', which sum to nothing, so no balance shows the cut.
    world.tamper(
        *(f"DELETE FROM {table} WHERE seq > {last - 4}" for table in ("posting", "journal_entry"))
    )
    world.tamper("DELETE FROM checkpoint")
    rechain(world)
    world.ok("verify")
    assert f"cut short: entries {last - 3} to {last} are gone" in world.refused(
        "verify", "--checkpoint", kept
    )


def test_checkpoints_outlive_a_change_of_key_and_cannot_be_forged(kept, world):
    new_key = world.ok("audit", "rotate-key").strip()
    world.today = "2020-03-10"
    witness = read_witness("", world.ok("audit", "checkpoint").encode())
    assert [each.public_key == new_key for each in witness.checkpoints] == [False, False, True]
    kept.write_text(kept.read_text(), encoding="utf-16")
    world.ok("verify", "--checkpoint", kept)

    witness.checkpoints[0] = witness.checkpoints[0].model_copy(update={"hash": "0" * 64})
    with world.database.snapshot() as tx:
        assert faults(tx, witness) == [
            "SLP-1/2017, the checkpoint of 2020-02-24: its signature is not valid"
        ]
    kept.write_text("{}")
    assert "is not a file written by" in world.refused("verify", "--checkpoint", kept)


def test_the_signing_key_is_encrypted_given_a_password_and_its_loss_is_explained(paid, world):
    assert world.run("audit", "checkpoint", CAMARA_AUDIT__PASSWORD="hunter2").status == 0
    [key] = (world.home / "signing-keys").iterdir()
    assert (b"ENCRYPTED" in key.read_bytes(), key.stat().st_mode & 0o077) == (True, 0)
    assert "password is missing or wrong" in world.refused("audit", "checkpoint")
    key.unlink()
    assert "rotate-key --lost" in world.refused("audit", "checkpoint")
    world.ok("audit", "rotate-key", "--lost")
    world.ok("audit", "checkpoint")
