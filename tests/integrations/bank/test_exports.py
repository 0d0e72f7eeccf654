"""Exports as banks really write them."""

import pytest

from camara.core.errors import InputError
from camara.integrations.bank import ColumnMap, read_bank_file
from tests.integrations.tables.reading import zipped
from tests.integrations.tables.test_self_description import old_workbook

OURS = "012180000000029203"
SIGNED = ColumnMap(
    date="Fecha", text=("Concepto",), amount="Importe", balance="Saldo", fixed_account=OURS
)
HEADER = "Fecha,Concepto,Importe,Saldo"
ONE = f"{HEADER}\n18/02/2020,PAGO,-1000.00,11500.50\n"
BBVA = "Día\tConcepto / Referencia\tcargo\tAbono\tSaldo\n"
SANTANDER = (
    "Cuenta,Fecha,Hora,Sucursal,Descripcion,Cargo/Abono,Importe,Saldo,Referencia,Concepto,"
    "Banco Participante,Clabe Beneficiario,Nombre Beneficiario,Cta Ordenante,Nombre Ordenante,"
    "Codigo Devolucion,Causa Devolucion,RFC Beneficiario,RFC Ordenante,Clave de Rastreo,"
    "Descripcion Larga\n"
    "'65501234567,'03032025',10:00,'0001',ABONO SPEI ,+,70.00,170.00,1 ,LUZ, MARZO,BANORTE ,"
    "'014180655012345675 ',CASA, SA ,'032180000118359719 ',SOL, VIENTO, SA ,  , ,"
    "CCP150101AA1 ,SOL150101AA1 ,CLAVE1 ,ABONO SPEI \n"
    "'65501234567,'04032025',10:00,'0001',DEV SPEI ,+,30.00,200.00,2 ,PAGO,BANORTE ,"
    "'032180000118359719 ',SOL ,'014180655012345675 ',CASA ,03,CUENTA CANCELADA ,"
    "SOL150101AA1 ,CCP150101AA1 ,CLAVE2 ,DEV SPEI \n"
)
BANAMEX = (
    "Sucursal,0870\nCuenta,0012345,,Moneda,MXN\nSaldo inicial,$ 100.00,,Saldo final,$ 110.00\n"
    "Fecha,Descripción,Depósitos,Retiros,Saldo\n"
    "04/03/2025,Pago,-,50.00, \n04/03/2025,Abono,20.00,-,110.00\n03/03/2025,Abono,40.00,-,140.00\n"
)


def read(content, name="", maps=(SIGNED,)):
    [found] = read_bank_file(content.encode() if isinstance(content, str) else content, maps, name)
    assert found.balanced
    return found


def amounts(content):
    return [each.amount for each in read(content).movements]


def refusal(content, name=""):
    with pytest.raises(InputError) as caught:
        read(content, name)
    return str(caught.value)


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ("Cargo/Abono", "-"),
        ("Cargo/Abono", "C"),
        ("D/C", "D"),
        ("Tipo", "Cargo"),
        ("Tipo", "CGO"),
        ("X", "DR"),
    ],
)
def test_a_sign_column_makes_a_debit(column, value):
    assert amounts(f"{HEADER},{column}\n18/02/2020,PAGO,1000.00,11500.50,{value}\n") == [-1000]


def test_a_sign_that_could_be_either_must_be_set_and_an_empty_dash_is_none():
    assert "`debit_signs`" in refusal(f"{HEADER},Tipo\n18/02/2020,PAGO,1000.00,11500.50,C\n")
    assert amounts(f"{HEADER},Cheque\n18/02/2020,COBRO,1000.00,11500.50,-\n") == [1000]


@pytest.mark.parametrize(
    ("content", "name", "said"),
    [
        (f"Cuenta,0198765432\n{ONE}", "", "0198765432"),
        (f"No. de cuenta: ****5432\n{ONE}", "", "…5432"),
        (ONE, "cuenta_0198765432.csv", "0198765432"),
        (f"Divisa,USD\n{ONE}", "", "is in USD"),
        (f"{ONE}Cifras en dólares\n", "", "is in DOLARES"),
        (f"0198765432 - CHEQUES\n{ONE}", "", "0198765432"),
        (ONE, "mov_0198765432.csv", "0198765432"),
        (ONE, "febrero dólares.csv", "DOLARES"),
        (f"{HEADER},Moneda\n18/02/2020,PAGO,-1.00,5.00,USD\n", "", "is in USD"),
        (f"{HEADER},Cuenta\n18/02/2020,PAGO,-1.00,5.00,0198765432\n", "", "0198765432"),
        (f"{HEADER}\n17/02/2020,A,5.00,15.00\n17/02/2020,B,1.00,\n", "", "needs its balance"),
        (BANAMEX.replace("04/03/2025,Pago,-,50.00, \n", ""), "", "a line is missing"),
        (BANAMEX.rpartition("03/03")[0], "", "its summary"),
    ],
)
def test_what_an_export_says_of_itself_is_never_ignored(content, name, said):
    assert said in refusal(content, name)


@pytest.mark.parametrize(
    "title",
    [
        "Cuenta,0000002920",
        f"CLABE: {OURS} Pesos",
        "Cuenta ****2920",
        "Tipo de cambio USD 18.50",
        "Cliente 0012345678",
        "Estado de cuenta 20200218",
        "Estado de cuenta 01-02-2020 al 29-02-2020",
        "Estado de cuenta 2020-02",
    ],
)
def test_a_title_that_agrees_or_names_no_account_changes_nothing(title):
    assert read(f"{title}\n{ONE}") == read(ONE)


def test_every_way_of_saving_gives_the_same_statement():
    lines = [line.split(",") for line in ONE.splitlines()]
    page = "".join("<tr>" + "".join(f"<td>{n}</td>" for n in line) for line in lines)
    for saved in (old_workbook(lines), f"<table>{page}</table>", zipped({"a.csv": ONE})):
        assert read(saved) == read(ONE)
    assert read(ONE.replace("-1000.00", "1000.00 DR").replace(".50", ".50CR")) == read(ONE)


def test_bbvas_text_goes_on_in_the_next_row_and_its_account_may_be_in_its_name():
    content = (
        f"{BBVA}04-03-2025\tSPEI DEVUELTO\t\t5.00\t15.00\n\t0202002G001117001F\t\t\t\n"
        "03-03-2025\tIVA COM SERV\t1.00\t\t10.00\n"
    )
    fee, returned = read(content, maps=()).movements
    assert (fee.nature, returned.nature) == ("fee", "return")
    assert returned.text == "SPEI DEVUELTO 0202002G001117001F"
    assert [read(content, n, ()).account for n in ("a.exp", f"cuenta {OURS}.exp")] == ["012…", OURS]


def test_santanders_commas_shift_no_column():
    paid, returned = read(SANTANDER, maps=()).movements
    assert (paid.text, paid.counterparty_name) == ("ABONO SPEI LUZ,MARZO", "SOL,VIENTO,SA")
    assert (paid.counterparty_rfc, paid.tracking_key) == ("SOL150101AA1", "CLAVE1")
    assert paid.counterparty_clabe == returned.counterparty_clabe == "032180000118359719"
    assert (returned.nature, returned.return_reason) == ("return", "CUENTA CANCELADA")


def test_banamex_has_one_balance_a_day():
    found = read(BANAMEX, maps=())
    assert (found.account, found.opening, found.closing) == ("08700012345", 100, 110)
    assert [each.amount for each in found.movements] == [40, -50, 20]
