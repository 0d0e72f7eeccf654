"""The portal in Chromium, in Spanish, by clicking and typing."""

from dataclasses import replace
from decimal import Decimal

import pytest
from playwright.sync_api import expect

from camara.core.calendar import Month
from camara.ledger.journal import lock_ledger
from camara.sandbox.book import Book
from camara.sandbox.invoicers import Invoicers
from tests.risk.test_credit_reports import year
from tests.support import little_book as book
from tests.support.browser import DESKTOP, PHONE, Window, chromium
from tests.support.filings import FIRM, PDF
from tests.support.little_book import PORTFOLIO
from tests.support.treasury import G001, G002, S001, Treasury
from tests.support.world import PASSWORD

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def window(browser, site):
    opened = []

    def open_one(viewport=DESKTOP):
        opened.append(Window(browser, site, viewport))
        return opened[-1]

    yield open_one
    for each in opened:
        each.page.context.close()
    assert [error for each in opened for error in each.errors] == []


def upload_inputs(ana):
    tables = book.tables(indices=book.flat_indices(last=Month(2020, 3)))
    files = {f"{name}.csv": text.encode() for name, text in tables.items()}
    faulty = book.table(book.seller(), book.second_seller(annual_price="seis millones"))
    ana.follow("Cargar insumos")
    ana.attach("Archivos", files | {"seller_contracts.csv": faulty.encode()})
    ana.press("Cargar insumos")
    ana.sees("No se guardó nada", role="alert")
    fault = ana.row("seller_contracts.csv").filter(has_text="seis millones")
    expect(fault.get_by_role("cell", name="3", exact=True)).to_be_visible()
    # The console notes the status of a form that comes back.
    assert "status of 422" in ana.errors.pop()
    ana.attach("Archivos", files)
    ana.press("Cargar insumos")
    ana.sees("5 archivos", role="status")


def test_two_of_treasury_take_a_month_from_upload_to_reconciled(site, world, window):
    site.refresh("2020-02-10")
    ana, beto = window(), window(PHONE)
    for name, person in (("ana", ana), ("beto", beto)):
        site.add(name, "treasury")
        person.log_in(name)
    upload_inputs(ana)

    ana.choose_in_menu("Hoy")
    ana.follow("Cierre 2020-01")
    ana.sees("1,744,350.00", "1,740,000.00", f"{G001[:-1]}-A0101")
    assert world.sql("SELECT * FROM statement") == []
    ana.press("Cerrar el periodo")
    ana.sees("Se cerró 2020-01, con 4", role="status")

    world.ok("sandbox", "invoice", PORTFOLIO)
    site.refresh("2020-02-17")
    for party, amount in (("S001", 1_305_000), ("C001", 439_350)):
        payer = {"payer_clabe": book.CLABES[party], "payer_rfc": book.RFCS[party]}
        world.bank.deposit(book.TRUST, Decimal(amount), "PAGO", payer_name=party, **payer)
    ana.choose_in_menu("Conciliación")
    ana.follow("Intercambiar archivos con el banco")
    ana.press("Intercambiar archivos con el banco")
    ana.sees("1,744,350.00", "Conciliado")

    site.refresh("2020-02-24")
    ana.choose_in_menu("Hoy")
    ana.follow("Planee una corrida con 2 pagos")
    ana.press("Planear una corrida")
    ana.sees("debe aprobarla otra persona")
    expect(ana.button("Aprobar la corrida")).to_have_count(0)

    beto.choose_in_menu("Hoy")
    beto.follow("Apruebe la corrida 1")
    beto.sees(book.CLABES["G001"], "1,160,000.00", "580,000.00")
    beto.press("Aprobar la corrida")
    assert world.bank.payments() == []

    ana.choose_in_menu("Hoy")
    ana.follow("Envíe la corrida 1")
    with world.database.transaction() as tx:
        lock_ledger(tx, PORTFOLIO)  # So the first click is still unanswered at the second.
        ana.double_click("Enviar al banco")
    ana.sees("La corrida 1 ya está en el banco", role="status")
    paid = [(each.concept, each.amount) for each in world.bank.payments()]
    assert paid == [(G001, 1_160_000), (G002, 580_000)]

    beto.choose_in_menu("Conciliación")
    beto.follow("Intercambiar archivos con el banco")
    beto.press("Intercambiar archivos con el banco")
    beto.sees("$4,350.00", "Conciliado")
    beto.choose_in_menu("Posición")
    beto.sees("Neutral en pesos y productos")
    assert len(world.bank.payments()) == 2
    assert world.sql("SELECT folio FROM open_item WHERE open > 0") == []


def test_a_new_seller_on_a_phone_reads_why_an_invoice_is_wrong_and_mends_it(site, world, window):
    Treasury(world, invoiced=False)
    world.ok("users", "add", "sol", "--role", "participant", "--party", "G001")
    site.refresh("2020-02-11")

    def overstated(invoice):
        first = replace(invoice.concepts[0], amount=Decimal(1_001_000), iva=Decimal(160_160))
        return replace(invoice, concepts=(first,))

    with world.database.transaction() as tx:
        sellers = Invoicers(world.installation, tx, PORTFOLIO)
        wrong, right = sellers.invoice(G001, overstated), sellers.invoice(G001)

    sol = window(PHONE)
    sol.log_in("sol", PASSWORD)
    sol.type_into("Contraseña actual", PASSWORD, "Tab")
    sol.type_into("Nueva contraseña", "el sol sale mañana", "Tab")
    sol.type_into("Repita la nueva contraseña", "el sol sale mañana", "Enter")
    sol.sees("Se cambió su contraseña.", "EMPRESA G001", "CFDI que esperamos de usted")

    sol.follow("Subir un CFDI")
    sol.attach("Archivos", {"factura.xml": wrong})
    sol.press("Subir un CFDI")
    sol.sees("factura.xml", "1,001,000.00", "1,000,000.00", role="alert")
    sol.follow("Subir un CFDI")
    sol.attach("Archivos", {"factura.xml": right})
    sol.press("Subir un CFDI")
    sol.sees("Aceptados: 1 CFDI", role="status")
    assert world.sql("SELECT fuf FROM cfdi_accepted") == [(G001,)]
    sol.choose_in_menu("Resumen")
    expect(sol.main).not_to_contain_text("CFDI que esperamos de usted")
    sol.follow(G001[:-1])
    sol.sees("1,160,000.00")


def test_an_auditor_goes_from_a_balance_to_a_meter_hour_and_to_the_bank_line(site, world, window):
    january = "2020-01-01", "2020-01-31"
    treasury = Treasury(
        world,
        seller_contracts=book.table(book.seller(source="intermittent"), book.second_seller()),
        meter=book.meter(*january, 1).replace("2020-01-15,13,1,", "2020-01-15,13,0.875,"),
        prices=book.prices(*january, 500),
        factors=book.factors(),
    )
    treasury.collect()
    treasury.pay()
    site.refresh()
    site.add("eva", "auditor")
    eva = window()
    eva.log_in("eva")
    eva.choose_in_menu("Reportes")
    eva.follow("Balanza de comprobación")
    eva.follow("0.00", within=eva.row("Liabilities:Payable:G001"))
    eva.follow(G001)
    eva.follow(f"{G001[:-1]}-A0101")
    eva.sees("743.875")
    eva.follow("Cada lectura, precio y factor")
    hour = eva.main.locator("tr", has_text="0.875").filter(has_text="meter.csv")
    # Fourteen days of 24 rows, 13 hours and the header.
    for cell in ("15 ene 2020", "13", "350"):
        expect(hour.get_by_text(cell, exact=True)).to_be_visible()

    eva.page.go_back()
    eva.follow("B3")
    expect(eva.page.get_by_role("heading", level=1)).to_have_text("B3")
    [paid] = (each for each in world.bank.payments() if each.concept == G001)
    eva.sees(f"-{paid.amount:,}", "EMPRESA G001", "camt053")


@pytest.fixture
def ana(site, window):
    site.add("ana", "treasury")
    opened = window()
    opened.log_in("ana")
    return opened


def test_a_close_on_a_stale_preview_is_refused_and_shows_the_new_one(site, world, ana):
    site.refresh("2020-02-10")
    world.load(**book.tables())
    ana.choose_in_menu("Hoy")
    ana.follow("Cierre 2020-01")
    ana.sees("$1,740,000.00")
    world.load(sellers=book.table(book.second_seller(annual_price=3_000_000)))
    ana.press("Cerrar el periodo")
    ana.sees("cambió desde la vista previa", role="alert")
    ana.sees(f"${(12_000_000 + 3_000_000) // 12 * 116 // 100:,}.00")
    assert world.sql("SELECT * FROM statement") == []
    ana.press("Cerrar el periodo")
    ana.sees("Se cerró 2020-01", role="status")
    assert world.sql("SELECT sum(net) FROM statement WHERE net > 0") == [(1_450_000,)]


def test_a_reading_in_kwh_is_flagged_at_upload_and_at_the_close_until_confirmed(site, world, ana):
    january = "2020-01-01", "2020-01-31"
    site.refresh("2020-02-10")
    solar = book.table(book.seller(source="intermittent"), book.second_seller())
    world.load(
        **book.tables(seller_contracts=solar), prices=book.prices(*january, 500), f=book.factors()
    )
    meter = book.meter(*january, 1).replace("2020-01-15,13,1,", "2020-01-15,13,1000,")
    ana.follow("Cargar insumos")
    ana.attach("Archivos", {"medicion.csv": meter.encode()})
    ana.press("Cargar insumos")
    ana.sees("marca 1,000 MWh el 15 ene 2020, hora 13", role="status")
    expect(ana.main.locator(".notice.good")).to_have_count(0)
    ana.choose_in_menu("Cierre")
    ana.sees("Estos insumos parecen erróneos", "Hay insumos en duda")

    ana.choose_in_menu("Hoy")
    expect(ana.main).not_to_contain_text("Cierre 2020-01")
    ana.follow("Corrija o confirme un insumo")
    ana.follow("Confirmar")
    ana.field("Motivo").fill("Lo confirmó el CENACE")
    ana.press("Confirmar")
    ana.choose_in_menu("Hoy")
    ana.follow("Cierre 2020-01")
    ana.sees("Está listo")


def test_a_line_given_to_the_wrong_party_is_undone_and_given_to_the_right_one(site, world, window):
    treasury = Treasury(world)
    treasury.transfer(None, 439_350)
    treasury.sync()
    site.refresh()
    ana, beto = window(PHONE), window()
    for name, person in (("ana", ana), ("beto", beto)):
        site.add(name, "treasury")
        person.log_in(name)

    ana.follow("Identifique el movimiento B1")
    expect(ana.main.get_by_role("listitem").first).to_contain_text("EMPRESA C001")
    ana.sees("debe $439,350.00", "no debe nada")
    ana.follow("EMPRESA G001")
    ana.sees("Cobro: ", "La próxima corrida envía 439,350.00 a EMPRESA G001", role="status")
    assert list(treasury.waiting()) == ["B1"]
    ana.press("Registrarlo así")
    ana.follow("Movimientos bancarios")
    ana.follow("Deshacer")
    ana.field("Motivo").fill("Es de C001")
    ana.press("Deshacer")

    beto.choose_in_menu("Hoy")
    beto.follow("Es de C001")
    beto.follow("Aprobar")
    beto.press("Aprobar")
    ana.choose_in_menu("Hoy")
    ana.follow("Identifique el movimiento B1")
    ana.follow("EMPRESA C001")
    ana.sees("pasa de 439,350.00 a 0.00", role="status")
    ana.press("Registrarlo así")
    assert treasury.open().keys() == {G001, G002, S001}
    world.ok("verify")


def test_a_seller_on_a_phone_goes_from_an_amount_to_an_hour_and_to_a_dispute(site, world, window):
    made, folder = Book(Month(2020, 1), sellers=1, buyers=1), world.write()
    made.write_contracts(folder / "contracts")
    made.write_month(folder / "month", Month(2020, 1))
    world.today = "2020-02-10"
    world.ok("import", folder)
    world.ok("settle", PORTFOLIO, "--through", "2020-01")
    site.refresh()
    site.add("sol", "participant", "G001")

    sol = window(PHONE)
    sol.log_in("sol")
    for link in ("0202002G001117001", "0202002G001117001-A01010"):
        sol.follow(link)
    sol.sees("produced_mwh", "Fórmula")
    sol.follow("Horas")
    sol.field("Solo este día").fill("2020-01-15")
    sol.press("Mostrar")
    sol.follow("Abrir una controversia", within=sol.main.get_by_role("row").nth(12))
    expect(sol.field("Qué se reclama")).to_have_value("Hora 13 del 2020-01-15:")
    sol.press("Abrir una controversia")
    [(folio, claim)] = world.sql("SELECT folio, claim FROM dispute")
    assert folio == "0202002G001117001-A01010"
    assert "del 2020-01-15" in claim


def test_a_new_firm_on_a_phone_goes_from_its_request_to_its_certificate(site, world, window):
    treasury = Treasury(world)
    site.refresh()
    site.add("ana", "treasury")

    firm = window(PHONE)
    firm.choose_in_menu("Solicitar un reporte de crédito")
    firm.sees("11,600.00", book.TRUST, "ESTUDIO")
    labels = "Razón social", "Su clave en el mercado", "RFC", "Régimen fiscal", "Código postal"
    for label, name in zip(
        (*labels, "Correo electrónico", "Su CLABE"),
        ("name", "market_key", "rfc", "tax_regime", "postal_code", "email", "clabe"),
        strict=True,
    ):
        firm.field(label).fill(FIRM[name])
    firm.field("Tipo de participante").select_option("SSC")
    firm.attach("Documentos", {"acta.pdf": PDF})
    firm.field("Aceptamos el estudio de nuestra calidad crediticia").check()
    firm.press("Solicitar un reporte de crédito")
    firm.follow("Continuar")
    firm.sees("NUEVA LUZ", "acta.pdf")

    treasury.transfer(None, "11600.00", "ESTUDIO")
    treasury.sync()
    ana = window()
    ana.log_in("ana")
    ana.follow("Valide los documentos de la solicitud 1")
    ana.follow("Validar")
    ana.press("Validar")
    ana.follow("Confirmar la cuota de estudio")
    ana.field("Movimiento bancario").select_option(index=1)
    ana.press("Confirmar la cuota de estudio")
    world.load(year=book.table(year("N001")))
    ana.follow("Aprobar")
    ana.press("Aprobar")

    firm.page.reload()
    with firm.page.expect_download() as certificate:
        firm.main.get_by_role("link", name="Certificado").click()
    assert certificate.value.suggested_filename == "certificado-N001-1.pdf"
    assert certificate.value.path().read_bytes().startswith(b"%PDF-")
