"""Valid files of every kind, from the product's own writers and the other tests' builders."""

import json
from datetime import date
from decimal import Decimal
from functools import cache
from hashlib import sha256
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from camara.audit.checkpoints import Checkpoint, Key, Witness
from camara.audit.package import JOURNAL, MANIFEST, SIGNATURE
from camara.integrations.cfdi import Csd, seal_complement, seal_invoice
from camara.integrations.signatures import Signer
from camara.ledger.entries import FIRST_PREVIOUS_HASH, Entry, entry_hash, move
from camara.sandbox.authority import Authority
from camara.sandbox.pac import SandboxPac
from tests.fuzz.mutator import unzipped, zipped
from tests.integrations.bank import test_banorte as banorte
from tests.integrations.bank import test_camt as camt
from tests.integrations.bank import test_exports as exports
from tests.integrations.bank import test_mt940 as mt940
from tests.integrations.bank import test_pain002 as pain002
from tests.integrations.bank.test_camt import tag
from tests.integrations.cfdi import examples
from tests.integrations.tables import reading
from tests.integrations.tables import test_publishers as publishers
from tests.integrations.tables import test_self_description as described
from tests.rulebooks.daily import test_ecd as ecd
from tests.support import auction

SIGNER = Signer(Ed25519PrivateKey.from_private_bytes(bytes(32)))
PORTFOLIO = "SLP-1/2017"
# Stands between the files of a folder, so that one input can hold them all.
NEXT_FILE = "\n----\n"


def csv_tables():
    titled = f"Precios del MDA\n{publishers.DAY}\n{publishers.PML}\n{publishers.ROW}\n"
    hours = "".join(f"{PORTFOLIO};1;12/06/2017;{hour};1.048,5;0\r\n" for hour in range(1, 5))
    return [
        *map(reading.csv_with, reading.EXAMPLES),
        *[titled, f"sep=;\n{reading.METER.replace(',', ';')}\r\n{hours}"] * 4,
        *["Banco de México\nFecha,SF43718,SP68257\n12/06/2017,18.3,5.7\n13/06/2017,N/E,5.8\n"] * 4,
    ]


def workbook(*lines):
    """Without the parts that no reader opens, so that no mutation is spent on them."""
    parts = unzipped(reading.workbook(Notas=[["Junio"]], Datos=lines))
    return zipped({n: part for n, part in parts.items() if "theme" not in n and "Props" not in n})


def workbooks():
    hour = [PORTFOLIO, 1, date(2017, 6, 12)]
    meter = workbook(reading.METER.split(","), [*hour, 1, 48.5, 0], [*hour, 2, 0.25, None])
    merged = '</sheetData><mergeCells><mergeCell ref="H1:H2"/></mergeCells>'
    party, terms = reading.example("parties"), reading.example("portfolios")
    return [
        reading.edited(meter, "</sheetData>", merged, "xl/worksheets/sheet2.xml"),
        workbook(party, party.values()),
        workbook(terms, (terms | {"fee_rate": (0.0025, "0.00%")}).values()),
    ]


def replies():
    return [publishers.pml_reply(), publishers.sie_reply(SF43718="18.3", SP68257="N/E")]


def measured_tables():
    return [
        f"En kWh\n{described.fifths(range(5, 61, 5))}",
        f"{described.KEYS},energía,unidad\n{described.HOUR},5,kWh\nTotal,,,,5,\n",
        "Febrero de 2020\nserie,fecha,valor\nFIX,17/02/20,18.5\nINPP,ENE-20 p/,101(P)\n",
        f"MDA, creado el 10/Abril/2020 13:00:00\n{described.PRICES}",
    ]


def old_workbooks():
    return [
        described.old_workbook(
            [[*described.KEYS.split(","), "mwh"], [*described.HOUR.split(","), 1.5]]
        )
    ]


def web_pages():
    return [
        "<html><h1>Junio</h1><table><tr><td colspan=2>Índices<tr><th>serie<th>fecha<th>valor"
        "<tr><td rowspan=1>FIX<td>2020-01-02<td>18.<b>5</b></table></html>"
    ]


def publishers_files():
    bls, hour = described.BLS, "<fecha>2020-01-02</fecha><hora>1</hora><pml>9.5</pml>"
    return [
        f"Series ID,Year,Period,Value,Footnotes\n{bls},2020,M01,199.3,P\n",
        f"Series Id:,{bls}\nYear,Jan,Feb\n2020,199.3,196.7(P)\n",
        f"Título,{described.INEGI} sin petróleo\nFecha,1\nEne 2020,101.25\nFuente: INEGI\n",
        '{"Series":[{"INDICADOR":"1","OBSERVATIONS":[{"TIME_PERIOD":"2020/01","OBS_VALUE":"7"}]}]}',
        '{"status":"REQUEST_SUCCEEDED","Results":{"series":[{"seriesID":"' + bls + '","data":'
        '[{"year":"2020","period":"M01","value":"7","footnotes":[{"code":"P"}]}]}]}}',
        "<Reporte><proceso>MTR</proceso><Resultados><Nodo><clv_nodo>04HLU-230</clv_nodo>"
        f"<Valores><Valor>{hour}</Valor></Valores></Nodo></Resultados></Reporte>",
    ]


def known_exports():
    return [
        exports.SANTANDER,
        exports.BANAMEX,
        f"{exports.BBVA}04-03-2025\tSPEI\t\t5.00 CR\t15.00\n\tFOLIO\t\t\t\n",
        zipped({"a.csv": exports.BANAMEX.encode()}),
    ]


def camts():
    refs = tag("Refs", tag("PmtInfId", "RUN7"), tag("EndToEndId", "E1"), tag("ClrSysRef", "K1"))
    parties = tag("RltdPties", camt.party("Dbtr", "Sol", camt.THEIRS))
    part = refs + camt.money("5.00") + parties + tag("RmtInf/Ustrd", examples.FUF)
    batch = camt.details(part, part, batch=tag("Btch/NbOfTxs", "2"))
    back = camt.details(tag("AmtDtls/TxAmt", camt.money("-1.00")) + tag("RtrInf/Rsn/Cd", "AC04"))
    entries = (
        camt.entry("10.00", tag("Sts/Cd", "BOOK"), tag("AcctSvcrRef", "B1"), batch),
        camt.entry("-1.00", tag("RvslInd", "true"), tag("BkTxCd/Domn/Fmly/Cd", "CHRG"), back),
    )
    opening, closing = camt.balance("OPBD", "1"), camt.balance("CLBD", "10")
    between = camt.balance("ITBD", "11")
    pages = (
        camt.page(opening, between, entries[0]),
        camt.page(between, closing, entries[1], number=2),
    )
    notice = camt.page(*entries).replace("Stmt>", "Ntfctn>")
    header = tag("GrpHdr", tag("MsgId", "M1"), tag("CreDtTm", "2025-03-03T18:00:00"))
    return [
        tag("Document/BkToCstmrStmt", header, camt.page(opening, closing, *entries)),
        tag("Document/BkToCstmrStmt", header, *pages),
        tag("Document/BkToCstmrDbtCdtNtfctn", header, notice),
    ]


def status_reports():
    group = tag("OrgnlGrpInfAndSts", tag("OrgnlMsgId", "M"), tag("GrpSts", "PART"))
    orders = pain002.order("E1", "ACSC"), pain002.order("E2", "RJCT", pain002.CLOSED)
    payment = tag("OrgnlPmtInfAndSts", tag("OrgnlPmtInfId", "M"), tag("PmtInfSts", "PART"), *orders)
    return [tag("Document/CstmrPmtStsRpt", tag("GrpHdr/MsgId", "R1"), group, payment)]


def mt940s():
    told = mt940.message(f"{mt940.LINE}//B1", f":86:/EREF/E1/NAME/Sol/CLABE/{mt940.CLABE}/REMI/Año")
    first = mt940.message(mt940.LINE, ":86:166?20EREF+E1?31123?32Sol", closing="M:C250303MXN110,")
    second = mt940.message(
        ":61:2502300101RDN0,NRTI1", ":NS:22Sol", number="7/2", opening="M:C250303MXN110,"
    )
    spei = mt940.message(mt940.LINE, "Más", f":86:{banorte.RECEIVED}").strip()
    return [told, first + second, f"{{1:F01X}}{{2:O940}}{{4:\r\n{spei}}}{{5:{{CHK:1}}}}"]


def banorte_exports():
    row = ["0123456789", date(2025, 3, 13), None, 1, "ABC12", 3, 5, 12.5, None, 112.5, 41, "SPEI"]
    return [banorte.file(*banorte.ROWS), workbook(banorte.HEADER.split(","), row)]


def mapped_exports():
    return [
        "Mi banco\nDIA;CONCEPTO;IMPORTE;SALDO\n"
        "13/03/2025 12:00;B;-1.000,50;334,00\n13/03/2025 9:00;A;1.234,50;1.334,50\n",
        "Día,Concepto,Cargo,Abono,Saldo\n"
        "2025-03-12,Saldo inicial,,,9\n2025-03-13,A,5.00,,4\n2025-03-13,B,,2,6\nTotal,,5,2,\n",
    ]


class Invoicing(NamedTuple):
    csd: Csd
    authorities: list[bytes]
    invoice: bytes
    complement: bytes


@cache
def invoicing():
    with TemporaryDirectory() as folder:
        authority = Authority(Path(folder, "authority"))
        pac = SandboxPac(Path(folder, "pac"), authority)
        csd = Csd.load(*authority.issue(examples.HOUSE.rfc, "PRUEBAS", "clave"), "clave")
        invoice = seal_invoice(examples.invoice(examples.line(), examples.penalty()), csd)
        stamped = pac.stamp(invoice), pac.stamp(seal_complement(examples.complement(), csd))
        return Invoicing(csd, [authority.certificate, pac.certificate], *stamped)


def cfdis():
    made = invoicing()
    older = made.invoice.replace(b"/cfd/4", b"/cfd/3").replace(b'Version="4.0"', b'Version="3.3"')
    return [made.invoice, made.complement, older]


def daily_statements():
    hours = '<anexos><anexo><registro HORA="1" MONTO_HORARIO="100.03"/></anexo></anexos>'
    return [ecd.XML, ecd.XML.replace("<anexos />", hours)]


def finkok_replies():
    def reply(operation, *content):
        return tag(f"Envelope/Body/Response/{operation}Result", *content)

    document = invoicing().invoice.decode().replace("&", "&amp;").replace("<", "&lt;")
    incident = tag("Incidencias/Incidencia", tag("CodigoError", "301"), tag("ExtraInfo", "Mal"))
    folio = tag("Folios/Folio", tag("UUID", examples.UUID), tag("EstatusUUID", "202"))
    return [
        reply("stamp", tag("xml", document)),
        reply("stamp", incident).replace(
            "</Response>", tag("stampedResult", incident) + "</Response>"
        ),
        reply("cancel_signature", folio, tag("Acuse", "Recibido")),
        reply("Consulta", tag("CodigoEstatus", "S"), tag("Estado", "Vigente")),
    ]


def sw_replies():
    stamped = {"token": "t0", "cfdi": invoicing().invoice.decode()}
    cancelled = {"token": "t0", "acuse": "Recibido", "uuid": {examples.UUID: "201"}}
    refused = {"message": "CFDI40101 - Mal", "messageDetail": "CA305", "data": {"token": "t0"}}
    bodies = {"data": stamped}, {"data": cancelled}, refused
    return [json.dumps({"status": "success"} | body) for body in bodies]


def auctions():
    offers = auction.rows(
        f"{auction.OFFERS},exclusive_group,requires,indexation,price_zone,export_zone,offered_cod",
        "A,G001,10,1000,1000,500000,X,,MXN,NORTE,E1,2020-01-01",
        "B,G001,0,2000,2000,900000,X,,USD,NORTE,E2,2020-06-01",
        "C,G001,5,0,0,100000,,A,MXN,,,2020-01-01",
    )
    tables = (
        offers,
        auction.rows(auction.BANDS, *auction.elastic("cel", 3000, 400), "S002,cel,100,"),
        f"{auction.TERMS},udi,bonos,bonos_usd,embi,udibono,tips,discount_rate\n"
        f"{PORTFOLIO},2020-01-01,0.1,5.8,0.06,0.04,0.02,0.03,0.01,0.1\n",
        "zone_kind,zone,parent,limit,delta_pml\nprice,NORTE,,,-3\nexport,E1,,90,\nexport,E2,E1,5,\n",
        "product,max_price,max_quantity,early_share\ncel,500,9000,0.2\n",
        "party,bond,reduction,signed\nG001,9000000,0,true\n",
        "round,offer,annual_price\n1,A,400000\n2,A,300000\n",
    )
    return [NEXT_FILE.join(tables)]


def package_parts():
    rows, previous, at = [], FIRST_PREVIOUS_HASH, "2020-02-03T12:00:00.000000Z"
    for seq in (1, 2):
        legs = move(Decimal("10.5"), debit="bank", credit="owed")
        entry = Entry(f"k{seq}", date(2020, 2, 3), "F1", f"XML {sha256(b'<a/>').hexdigest()}", legs)
        row = {"seq": seq, "idempotency_key": entry.key, "effective_on": "2020-02-03"}
        row |= {"cause": "F1", "description": entry.description, "recorded_at": at, "actor": "ana"}
        row["postings"] = [[leg.account, leg.commodity, str(leg.amount)] for leg in legs]
        row["previous_hash"] = previous
        row["hash"] = previous = entry_hash(previous, PORTFOLIO, seq, at, "ana", entry)
        rows.append(json.dumps(row) + "\n")
    parts = {JOURNAL: "".join(rows).encode(), "statements/1.xml": b"<a/>"}
    manifest = {"portfolio": PORTFOLIO, "from": "2020-02-01", "to": "2020-02-29"}
    manifest |= {"first_seq": 1, "last_seq": 2, "public_key": SIGNER.public_key}
    manifest["keys"] = [{"public_key": SIGNER.public_key, "endorsement": ""}] * 2
    manifest["files"] = {name: sha256(part).hexdigest() for name, part in parts.items()}
    text = json.dumps(manifest).encode()
    return parts | {MANIFEST: text, SIGNATURE: SIGNER.sign(text).encode()}


def checkpoints():
    key = SIGNER.public_key
    point = Checkpoint(portfolio=PORTFOLIO, day="2020-02-03", seq=2, hash="a" * 64, public_key=key)
    keys = [Key(public_key=key, endorsement=SIGNER.sign(b""))] * 2
    return [Witness(keys=keys, checkpoints=[point]).model_dump_json()]


def rule_files():
    """Each table of the defaults, as an operator would copy one to change it."""
    paths = sorted(Path(str(files("camara.config"))).glob("rules*.toml"))
    lines = (line for path in paths for line in path.read_text().splitlines(keepends=True))
    text = "\n" + "".join(line for line in lines if not line.startswith("#"))
    return [f"[{table}" for table in text.split("\n[")[1:] if not table.startswith("[")]


SETTINGS = """mode = "sandbox"
today = 2020-03-02
house = { name = "Cámara", rfc = "CCO170101AB1" }
calendar = { closed = [2020-03-03] }
portal = { proxies = ["127.0.0.1/32"], upload_mebibytes = 8 }
[banks.one]
host = "localhost"
port = 2222
username = "house"
host_key = "ssh-ed25519 AAAA"
private_key = "bank.key"
timeout_seconds = 2.5
columns = { date = "Día", text = ["Concepto"], balance = "Saldo", amount = "Importe" }
"""
