"""Reading the accountant's figures and files as someone else's program would."""

import io
import zipfile
from collections import defaultdict
from decimal import Decimal
from importlib.resources import files

from lxml import etree

from camara.sandbox.pac.store import Store

SCHEMAS = files("satcfdi") / "transform/schemas/www.sat.gob.mx/esquemas/ContabilidadE/1_3"
AS_PLANNER = ("--user", "planner")
_NAMES = {
    "Catalogo": "CatalogoCuentas",
    "Balanza": "BalanzaComprobacion",
    "Polizas": "PolizasPeriodo",
}


def valid_xml(name, zipped):
    """The one file in a zip of its own name, which the SAT's schema takes."""
    with zipfile.ZipFile(io.BytesIO(zipped)) as archive:
        assert archive.namelist() == [name.replace(".zip", ".xml")]
        root = etree.fromstring(archive.read(archive.namelist()[0]))
    schema = _NAMES[etree.QName(root).localname]
    etree.XMLSchema(file=str(SCHEMAS / schema / f"{schema}_1_3.xsd")).assertValid(root)
    return root


def sat_files(world, month, *options):
    """By their two letters."""
    folder = world.write()
    world.ok("accounting", "sat", "--month", month, "--save", folder, *options)
    return {path.stem[-2:]: valid_xml(path.name, path.read_bytes()) for path in folder.iterdir()}


def figures(balanza):
    names = "SaldoIni", "Debe", "Haber", "SaldoFin"
    return {row.get("NumCta"): [Decimal(row.get(name)) for name in names] for row in balanza}


def closing(world, month):
    """The balanza's closing balances that are not zero, without their parents'."""
    rows = world.json("accounting", "balanza", "--month", month)
    found = {row["account_number"]: Decimal(row["closing"]) for row in rows}
    return {number: amount for number, amount in found.items() if amount and "-" in number}


def check_month(world, month, before):
    """Check a month's files against each other and the last balanza, and return its own."""
    written = sat_files(world, month, "--order", "ABC1234567/20")
    accounts, balanza = {row.get("NumCta"): row for row in written["CT"]}, figures(written["BN"])
    moved = defaultdict(lambda: [0, 0])
    for poliza in written["PL"]:
        assert sum(Decimal(n.get("Debe")) - Decimal(n.get("Haber")) for n in poliza) == 0
        for leg in poliza:
            number = leg.get("NumCta")
            while number:
                moved[number][0] += Decimal(leg.get("Debe"))
                moved[number][1] += Decimal(leg.get("Haber"))
                number = accounts[number].get("SubCtaDe")
    assert balanza.keys() == accounts.keys()
    for number, (opening, debits, credits, closes_at) in balanza.items():
        sign = 1 if accounts[number].get("Natur") == "D" else -1
        assert opening == (before[number][3] if before else 0), (month, number)
        assert [debits, credits] == moved[number], (month, number)
        assert closes_at == opening + sign * (debits - credits)
    return balanza


def iva(world, month):
    """The report's rows: the house's invoices, the parties', the bank's, and what is payable."""
    rows = world.json("accounting", "iva", "--month", month)
    return [{k: Decimal(v) for k, v in row.items() if v and k != "iva_of"} for row in rows]


def iva_in_complements(world):
    """By the month of payment, of the house's complements that are valid at the PAC."""
    found = defaultdict(Decimal)
    for record in Store(world.home / "sandbox" / "pac").records():
        if (record.type, record.state, record.issuer) == ("P", "valid", house_rfc(world)):
            root = etree.fromstring(record.xml.encode())
            stated = root.find(".//{*}Totales").get("TotalTrasladosImpuestoIVA16", "0")
            found[root.find(".//{*}Pago").get("FechaPago")[:7]] += Decimal(stated)
    return found


def house_rfc(world):
    return world.installation.settings.house.rfc


def lock(world, month):
    return world.run("accounting", "lock", "--month", month, "--bank-is-quiet", *AS_PLANNER)
