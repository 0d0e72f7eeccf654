from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from camara.integrations.bank import PaymentFile, Transfer, write_bbva

FUF = "0202004CDEC117001F"
OTHER = Transfer("P1", Decimal("1234567.8"), "032180000118359719", "Eólica & Sol", "", FUF, 42)
OWN = replace(OTHER, order_id="P2", amount=Decimal("0.01"), clabe="012180001234567899")
TO_OTHER = (
    "032180000118359719000000000123456789MXP0000001234567.80EOLICA Y SOL                  "
    "400320202004CDEC117001F            0000042H"
)
TO_OWN = "012180001234567899000000000123456789MXP0000000000000.010202004CDEC117001F            "


def written(*transfers):
    now = datetime(2025, 3, 3, tzinfo=UTC)
    file = PaymentFile("R1", now, date(2025, 3, 4), "Cámara", "", OWN.clabe, transfers)
    return write_bbva(file).decode("ascii")


def test_a_line_has_128_columns_or_85_within_the_bank():
    assert (len(TO_OTHER), len(TO_OWN)) == (128, 85)
    assert (written(OTHER), written(OWN)) == (f"{TO_OTHER}\r\n", f"{TO_OWN}\r\n")


def test_a_mixed_file_says_the_kind_of_each_line():
    assert written(OTHER, OWN) == f"PSC{TO_OTHER}\r\nPTC{TO_OWN}\r\n"


def test_a_long_concepto_keeps_its_folio_and_shifts_no_column():
    line = written(replace(OTHER, name="Ñ" * 50, concept=f"Liquidación de abril\n{FUF}"))
    assert (line[55:85], line[90:]) == ("N" * 30, f"{FUF} LIQUIDACION0000042H\r\n")


def test_a_repeated_order_is_never_written():
    with pytest.raises(ValueError, match="repeated"):
        written(OTHER, OTHER)
