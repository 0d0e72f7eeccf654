"""Each layout, by the positions that public programs agree on, and as the sandbox bank reads it."""

import csv
from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from lxml import etree

from camara.core.errors import SetupError
from camara.integrations.bank import (
    FileOptions,
    PaymentFile,
    Transfer,
    write_banorte,
    write_bbva,
    write_pain001,
    write_santander,
)
from camara.sandbox.bank import Bank
from camara.sandbox.book import clabe_of
from tests.support.shared import shared

FUF, DAY = "0202004CDEC117001F", date(2025, 3, 4)
PAYER = clabe_of("072", 1)
PAYEES = {code: clabe_of(code, int(code)) for code in ("002", "012", "014", "072")}
OPTIONS = FileOptions(
    payee_ids={clabe: f"P{code}" for code, clabe in PAYEES.items()},
    always_mixed=True,
    own_payees_by_number=True,
)


def file(*codes, payer=PAYER):
    transfers = tuple(
        Transfer(f"P{code}", Decimal("1234567.8"), PAYEES[code], "Eólica & Sol", "", FUF, 42)
        for code in codes
    )
    now = datetime(2025, 3, 3, tzinfo=UTC)
    return PaymentFile("R1", now, DAY, "Cámara", "CÑP150101AA1", payer, transfers)


def fields(layout, content):
    with shared("samples/banks/layouts.csv").open() as table:
        places = [row for row in csv.DictReader(table) if row["layout"] == layout]
    line = content.decode("cp1252").removesuffix("\r\n")
    assert len(line) == int(places[-1]["to"])
    return [line[int(row["from"]) - 1 : int(row["to"])].rstrip() for row in places]


def test_each_field_is_in_its_place():
    payer, cents = PAYER[6:17], "123456780"
    assert fields("banorte", write_banorte(file("002"), OPTIONS)) == [
        "04", "P002", payer.zfill(20), f"00{PAYEES['002']}", cents.zfill(14), "0000000042", FUF,
        "1", "1", "CÑP150101AA1", "0" * 14, "", "04032025", "EOLICA Y SOL",
    ]  # fmt: skip
    assert fields("santander-LTX05", write_santander(file("002"))) == [
        "LTX05", payer, PAYEES["002"], "BANAM", "EOLICA Y SOL", "0100", cents.zfill(18), "01001",
        FUF, "0000042", "",
    ]  # fmt: skip
    assert fields("santander-LTX07", write_santander(file("014"))) == [
        "LTX07", payer, PAYEES["014"][6:17], cents.zfill(18), FUF, "04032025", "",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("write", "code"), [(write_banorte, "072"), (write_santander, "014"), (write_bbva, "012")]
)
def test_the_sandbox_bank_pays_what_was_ordered_and_nothing_of_a_shifted_file(
    tmp_path, write, code
):
    bank, payer = Bank(tmp_path), clabe_of(code, 1)
    bank.set_date(DAY)
    bank.open_account(payer, "CAMARA", "CCP150101AA1", Decimal(10**8))
    bank.register_payees({name: clabe for clabe, name in OPTIONS.payee_ids.items()})
    content = write(file(*PAYEES, payer=payer), OPTIONS)
    bank.upload("shifted.txt", content.replace(FUF.encode(), f"{FUF} ".encode())[:-3])
    assert bank.payments() == []
    bank.upload("run.txt", content)
    assert [(n.payee_clabe, n.amount, n.concept) for n in bank.payments()] == [
        (clabe, Decimal("1234567.80"), FUF) for clabe in PAYEES.values()
    ]


def test_what_a_layout_needs_is_asked_for_and_never_guessed():
    with pytest.raises(SetupError, match=f"{PAYEES['002']}.*payee_ids"):
        write_banorte(file("002"), FileOptions())
    [transfer] = file("002").transfers
    unlisted = replace(file(), transfers=(replace(transfer, clabe=clabe_of("646", 1)),))
    with pytest.raises(SetupError, match="key for the bank 646"):
        write_santander(unlisted)
    assert b"STP  " in write_santander(unlisted, FileOptions(bank_keys={"646": "STP"}))
    with pytest.raises(SetupError, match="BIC of the bank 072"):
        write_pain001(file("002"), "03", FileOptions(banks_by="bic"))
    with pytest.raises(SetupError, match="payee_ids"):
        FileOptions(payee_ids={PAYER: "a name that is too long"})


@pytest.mark.parametrize("version", ["03", "09"])
@pytest.mark.parametrize(
    ("options", "told"),
    [
        ({"service_level": "URGP", "local_instrument": "SPEI"}, ["<Cd>URGP", "<Prtry>SPEI"]),
        ({"clearing_system": "SPEI"}, ["<ClrSysId>"]),
        ({"banks_by": "bic", "bics": {"072": "MENOMXMT", "002": "BNMXMXMM"}}, [">BNMXMXMM<"]),
    ],
)
def test_a_banks_way_of_asking_for_spei_keeps_pain001_valid(version, options, told):
    content = write_pain001(file("002"), version, FileOptions(**options))
    schema = next(shared("samples/xsd").rglob(f"pain.001.001.{version}.xsd"))
    etree.XMLSchema(etree.parse(schema)).assertValid(etree.fromstring(content))
    assert all(each in content.decode() for each in told)
