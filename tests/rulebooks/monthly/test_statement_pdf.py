from io import BytesIO
from xml.sax.saxutils import quoteattr

import pytest
from lxml import etree
from pypdf import PdfReader

from camara.core.errors import InputError
from camara.rulebooks.monthly.rulebook import MonthlyRulebook
from camara.rulebooks.monthly.statement_xml import NAMESPACE, SCHEMA

FUEC = "0201705G001115001"
ENERGY = f"""<Liquidacion ful="{FUEC}-A01010" cargo="A0101" descripcion="Energía" periodo="2017-04"
    cantidad="2000.5" unidad="MWh" precio="499.875031"
    importe="1000000.00" iva="160000.00" total="1160000.00"/>"""
CORRECTION = """<Liquidacion ful="0201612G001115001-A03011" cargo="A0301" descripcion="CEL"
    periodo="2016-11" importeAnterior="5000.00" importeCorregido="3000.00"
    importe="-2000.00" iva="-320.00" total="-2320.00"/>"""
OWN_INVOICE = f"""<Documento fuf="{FUEC}F" tipo="factura" emisor="usuario" fechaFactura="2017-05-11"
    fechaPago="2017-05-22" importe="1000000.00" iva="160000.00" total="1160000.00">
    {ENERGY}</Documento>"""
OWN_NOTE = f"""<Documento fuf="{FUEC}C" tipo="nota de crédito" emisor="usuario"
    fechaFactura="2017-05-11" fechaPago="2017-05-15"
    importe="-2000.00" iva="-320.00" total="-2320.00">{CORRECTION}</Documento>"""
HOUSE_INVOICE = f"""<Documento fuf="0201705CDEC115001F" tipo="factura" emisor="cámara"
    fechaPago="2017-05-15" importe="-10.00" iva="-1.60" total="-11.60">
    <Liquidacion ful="{FUEC}-A01020" cargo="A0102" descripcion="Ajuste horario" periodo="2017-04"
    importe="-10.00" iva="-1.60" total="-11.60"/></Documento>"""


def statement(payment='neto="1160000.00"', body=OWN_INVOICE, name="SOLAR DEL CAÑÓN"):
    xml = f"""<EstadoDeCuenta xmlns="{NAMESPACE}" fuec="{FUEC}" tipo="mensual" periodo="2017-04"
        fechaEmision="2017-05-08" subasta="SLP-1/2015" contrato="001">
      <Camara nombre="LA CÁMARA" rfc="CCP150101AA1"/>
      <Usuario clave="G001" nombre={quoteattr(name)}/>
      <Pago {payment} fecha="2017-05-22" clabe="012180001234567899" referencia="{FUEC}"/>
      {body}
      <Origen insumos="14" reglas="0123456789abcdef"/>
    </EstadoDeCuenta>""".encode()
    etree.XMLSchema(file=str(SCHEMA)).assertValid(etree.fromstring(xml))
    return xml


def annex(key, title, columns, rows):
    header = "".join(f"<Columna>{each}</Columna>" for each in columns)
    cells = ("".join(f"<Celda>{cell}</Celda>" for cell in row) for row in rows)
    body = "".join(f"<Fila>{each}</Fila>" for each in cells)
    return f'<Anexo clave="{key}" titulo="{title}">{header}{body}</Anexo>'


def pages(**parts):
    read = PdfReader(BytesIO(MonthlyRulebook.pdf(statement(**parts))))
    return [" ".join(page.extract_text().split()) for page in read.pages]


def test_the_same_xml_gives_the_same_bytes_on_letter_paper():
    made = MonthlyRulebook.pdf(statement())
    MonthlyRulebook.pdf(statement(name="OTRA"))
    read = PdfReader(BytesIO(made))
    assert MonthlyRulebook.pdf(statement()) == made
    assert read.metadata.creation_date.year == 2000
    assert list(read.pages[0].mediabox) == [0, 0, 612, 792]


def test_the_first_page_says_whose_statement_it_is():
    first = pages()[0]
    assert "De LA CÁMARA RFC CCP150101AA1 Para SOLAR DEL CAÑÓN Clave G001" in first
    assert "Periodo Abril de 2017 Emitido el 8 de mayo de 2017" in first
    assert f"FUEC {FUEC} · Insumos: versión 14 · Reglas: 0123456789ab Página 1 de 2" in first


def test_a_party_that_is_owed_is_told_when_and_where_it_is_paid():
    assert (
        "La Cámara le paga a usted $1,160,000.00 MXN Fecha de pago lunes 22 de mayo de 2017 "
        f"A su CLABE 012180001234567899 Referencia {FUEC}"
    ) in pages()[0]


def test_a_party_that_owes_is_told_how_to_pay():
    first = pages(payment='neto="-11.60"', body=HOUSE_INVOICE)[0]
    assert (
        "Usted paga a la Cámara $11.60 MXN Fecha límite de pago lunes 22 de mayo de 2017 "
        f"CLABE de la Cámara 012180001234567899 Escriba en el concepto {FUEC}"
    ) in first
    assert "Comprobantes que usted debe emitir Ninguno" in first


def test_a_net_of_zero_asks_for_no_transfer():
    first = pages(payment='neto="0.00"')[0]
    assert "No hay nada que pagar $0.00 MXN" in first
    assert "CLABE" not in first


def test_a_net_wholly_held_promises_no_payment():
    first = pages(payment='neto="1160000.00" retenido="1160000.00"')[0]
    assert "Retenido $1,160,000.00, hasta que la central opere" in first
    assert "le paga" not in first


def test_a_net_partly_held_says_what_is_paid_now():
    assert (
        "Retenido $160,000.00, hasta que la central opere "
        "Se le paga $1,000,000.00, el lunes 22 de mayo de 2017"
    ) in pages(payment='neto="1160000.00" retenido="160000.00"')[0]


def test_only_the_partys_own_documents_are_asked_of_it_and_without_signs():
    first = pages(payment='neto="1157668.40"', body=OWN_INVOICE + HOUSE_INVOICE + OWN_NOTE)[0]
    assert (
        f"Total Factura {FUEC}F 11 de mayo de 2017 1,000,000.00 160,000.00 1,160,000.00 "
        f"Nota de crédito {FUEC}C 11 de mayo de 2017 2,000.00 320.00 2,320.00 Receptor: LA CÁMARA"
    ) in first
    assert "usted -2,000.00 -320.00 -2,320.00 Neto 1,157,668.40" in first


def test_a_line_shows_its_folio_quantity_price_and_amounts():
    second = pages()[1]
    assert "Un importe positivo es a su favor" in second
    assert f"Factura que emite usted · FUF {FUEC}F · Vence el 22 de mayo de 2017" in second
    assert (
        f"Energía {FUEC}-A01010 2,000.5 MWh 499.875031 por MWh 1,000,000.00 160,000.00 1,160,000.00"
    ) in second


def test_a_correction_shows_its_period_and_before_now_and_difference():
    assert (
        "Antes Ahora Diferencia IVA Total CEL 0201612G001115001-A03011 "
        "Periodo corregido: noviembre de 2016 5,000.00 3,000.00 -2,000.00 -320.00 -2,320.00"
    ) in pages(body=OWN_NOTE)[1]


def test_an_invoice_with_lines_of_two_periods_has_both_and_one_total():
    second = pages(body=OWN_INVOICE.replace(ENERGY, ENERGY + CORRECTION))[1]
    assert [second.count(each) for each in ("-A01010", "-A03011", "Total del documento")] == [1] * 3


def test_an_annex_groups_thousands_except_in_the_names_of_its_rows():
    rows = [("2017", "-1234567.80", "MXN"), ("2018", "", "")]
    body = OWN_INVOICE + annex("x", "Retenciones (−)", ("Año", "Valor", "Unidad"), rows)
    shown = "Anexo 1. Retenciones (–) Año Valor Unidad 2017 -1,234,567.80 MXN 2018"
    assert shown in pages(body=body)[1]


def test_a_long_annex_keeps_every_row_and_heads_every_page():
    rows = [(f"{count:03} G{count:03}", f"{count}000.00") for count in range(1, 901)]
    _, *rest = pages(body=OWN_INVOICE + annex("vendedores", "Partes", ("Contrato", "A0101"), rows))
    whole = " ".join(rest)
    assert all("Contrato Energía (A0101)" in page for page in rest)
    assert all(f"G{count:03} {count},000.00" in whole for count in range(1, 901))
    assert f"Página {len(rest) + 1} de {len(rest) + 1}" in rest[-1]


def test_daily_output_is_a_chart_with_its_figures_under_it():
    rows = [(f"2017-04-{day}", f"{day}00.000") for day in range(26, 31)]
    body = OWN_INVOICE + annex("produccion-diaria", "Energía por día", ("Día", "MWh"), rows)
    second = pages(body=body)[1]
    assert "Energía por día MWh 0 1,000 2,000 3,000 26 27 28 29 30" in second
    assert "26 2,600.000 28 2,800.000 30 3,000.000 27 2,700.000 29 2,900.000" in second


def test_a_name_stays_text_and_leaves_the_net_on_the_first_page():
    name = "<b>Pérez & Hijos</b> 太 " + "Compañía Generadora " * 45
    first = pages(name=name)[0]
    assert "<b>Pérez & Hijos</b> ? Compañía" in first
    assert first.count("Generadora") == 45
    assert "$1,160,000.00 MXN" in first


def test_other_xml_is_refused():
    with pytest.raises(InputError, match="not a statement"):
        MonthlyRulebook.pdf(b"<Comprobante/>")
