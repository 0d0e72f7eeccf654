"""Makers of inputs that stand at a limit, and readers that the fuzzer does not need."""

import asyncio
import io
import json
import struct
import zipfile
from fractions import Fraction
from functools import cache
from random import Random
from tempfile import TemporaryFile

import httpx
import xlwt
from fastapi import Request

from camara.auction.combinations import largest
from camara.audit.package import JOURNAL, MANIFEST
from camara.core.errors import Faults
from camara.integrations.http.transport import ask
from camara.integrations.tables import read_tables
from camara.web.bodies import read_body
from tests.fuzz import seeds, targets
from tests.fuzz.capped import MIB
from tests.fuzz.mutator import unzipped, zipped
from tests.integrations.bank import test_camt, test_mt940
from tests.integrations.tables import reading
from tests.support import auction as bids

METER, ROW = f"{reading.METER}\n".encode(), f"{reading.HOUR},1,0\n".encode()
SHEET, BOOK, STYLES = "xl/worksheets/sheet2.xml", "xl/workbook.xml", "xl/styles.xml"
LINKS, TEXTS = "xl/_rels/workbook.xml.rels", "xl/sharedStrings.xml"


def filled(start, piece, end, size):
    return start + piece * ((size - len(start) - len(end)) // len(piece)) + end


def numbered(form, count):
    return b"".join(form % number for number in range(count))


def padded(empty_cells, rows):
    """A meter table with more columns, all empty."""
    header = METER[:-1] + numbered(b",x%d", empty_cells) + b"\n"
    return header + (ROW[:-1] + b"," * empty_cells + b"\n") * rows


def sparse_table(size):
    with TemporaryFile() as file:
        file.truncate(size)
        faults = Faults()
        list(read_tables("input", file, faults))
        faults.raise_if_any()


@cache
def workbook_parts():
    link = b'<Relationship Id="t" Type="/sharedStrings" Target="sharedStrings.xml"/></Rel'
    parts = unzipped(seeds.workbooks()[0])
    return parts | {LINKS: parts[LINKS].replace(b"</Rel", link), TEXTS: b"<sst></sst>"}


def workbook(part, before, added, *, ballast=True):
    """Ballast that does not shrink keeps it within the limit on expansion."""
    parts = dict(workbook_parts())
    assert before in parts[part]
    parts[part] = parts[part].replace(before, added + before, 1)
    parts["ballast"] = Random(0).randbytes(len(added) // 90 * ballast)
    return zipped(parts, zipfile.ZIP_DEFLATED)


def restated(archive, *, zipped_size=None, size=None):
    """The archive, with other sizes stated for its last member."""
    data, entry = bytearray(archive), archive.rindex(b"PK\1\2")
    for offset, value in ((20, zipped_size), (24, size)):
        if value is not None:
            struct.pack_into("<I", data, entry + offset, value)
    return bytes(data)


def bomb(mebibytes):
    """A small zip of one file of zeros, which is never whole in memory."""
    content = io.BytesIO()
    with (
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("a.csv", "w") as file,
    ):
        for _ in range(mebibytes):
            file.write(bytes(MIB))
    return content.getvalue()


def wide_old_workbook():
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("a")
    for row in range(20_000):
        sheet.write(row, 255, 1)
    book.save(content)
    return content.getvalue()


def listing(count):
    """An archive that lists one empty member many times."""
    one = zipped({"a": b""})
    start, end = one.index(b"PK\1\2"), one.index(b"PK\5\6")
    closing = bytearray(one[end:])
    struct.pack_into("<I", closing, 12, (end - start) * count)
    return one[:start] + one[start:end] * count + closing


def package(name, content):
    """The member that is replaced comes last."""
    parts = {each: part for each, part in seeds.package_parts().items() if each != name}
    return zipped(parts | {name: content}, zipfile.ZIP_DEFLATED)


def package_stating(gibibytes):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in seeds.package_parts().items():
            archive.writestr(name, part)
        archive.getinfo(JOURNAL).file_size = gibibytes * 2**30
    return content.getvalue()


def manifest(**changes):
    found = json.loads(seeds.package_parts()[MANIFEST]) | changes
    return package(MANIFEST, json.dumps(found).encode())


def camt(content):
    page = test_camt.page(test_camt.balance("OPBD", "0"), "@")
    return test_camt.tag("Document/BkToCstmrStmt", page).encode().replace(b"@", content)


def mt940(content):
    return test_mt940.message("@").encode().replace(b"@", content)


def mt940_pages(count):
    page = test_mt940.message(
        ":61:250303C0,NTRF", opening="M:C250302MXN1,", closing="M:C250302MXN1,"
    )
    return page.encode() * count


def export(rows):
    return "Día,Concepto,Importe,Saldo\n".encode() + numbered(b"2025-03-13,A,1,%d\n", rows)


def cfdi(before, added):
    return seeds.invoicing().invoice.replace(before, added + before, 1)


def ecd(concepts):
    concept = (
        b'<concepto ful="a"><monto_total>1</monto_total><iva>1</iva>'
        b"<total_neto>1</total_neto></concepto>"
    )
    xml = seeds.daily_statements()[0].encode()
    return xml.replace(b"</conceptos>", concept * concepts + b"</conceptos>", 1)


def auction(offers, zones=()):
    """Each offer is its id, its exclusive group and the offer that it requires."""
    lines = (f"{name},G001,0,0,1,9,{group},{needs}" for name, group, needs in offers)
    tables = (
        bids.rows(f"{bids.OFFERS},exclusive_group,requires", *lines),
        bids.rows(bids.BANDS, *bids.elastic("cel", 3000, 400)),
        bids.rows("zone_kind,zone,delta_pml", *(f"price,Z{zone},1" for zone in zones)),
    )
    return seeds.NEXT_FILE.join(tables).encode()


def rivals(*sizes, others=0):
    """Exclusive groups of those sizes, and more offers, all linked through one."""
    grouped = [(f"O{g}-{n}", f"X{g}", "O") for g, size in enumerate(sizes) for n in range(size)]
    return auction([("O", "", ""), *grouped, *((f"P{n}", "", "O0-0") for n in range(others))])


def combinations(data):
    return largest(targets.auction(data).offers, lambda _: Fraction(1))


def upload(data):
    """Sent in pieces, with no length declared, to a portal with the default limit."""
    stream, is_form = io.BytesIO(data), data.startswith(b"--")
    kind = b"multipart/form-data; boundary=b" if is_form else b"application/json"

    async def receive():
        piece = stream.read(2**16)
        return {"type": "http.request", "body": piece, "more_body": bool(piece)}

    request = Request({"type": "http", "app": None, "headers": [(b"content-type", kind)]}, receive)
    return asyncio.run(read_body(request, 64 * MIB if is_form else MIB))


def form(files, size):
    head = b'--b\r\nContent-Disposition: form-data; name="f"; filename="a"\r\n\r\n'
    return (head + b"a" * size + b"\r\n") * files + b"--b--\r\n"


def reply(data):
    transport = httpx.MockTransport(lambda _: httpx.Response(200, content=data))
    with httpx.Client(transport=transport) as client:
        return ask(client, "GET", "http://localhost/", 60).json()
