"""Each limit that the docs state, from both sides. The figures are written out, as they are there.

The caps on time only stop a runaway: each is many times what its case takes.
"""

import pytest

from tests.fuzz import oversized as big
from tests.fuzz.capped import MIB, under_cap
from tests.fuzz.oversized import BOOK, LINKS, METER, ROW, SHEET, STYLES, TEXTS, filled, numbered
from tests.fuzz.targets import (
    auction,
    bank_file,
    cfdi,
    checkpoints,
    daily_statement,
    package,
    tables,
    zip_of_tables,
)
from tests.integrations.tables.reading import csv_with

PAST_MIB, INSIDE_MIB = 400, 2048
ROWS_END, TEXTS_END, STYLES_END = b"</sheetData>", b"</sst>", b"</cellXfs>"
PRICES, PRICES_END = b'{"Resultados":[{"Valores":[', b"{}]}]}"
ENTRY = b"<Ntry><Amt>1</Amt><CdtDbtInd>CRDT</CdtDbtInd><ValDt><Dt>2025-03-03</Dt></ValDt></Ntry>"
CFDI_END, CFDI_ROOM = b"</cfdi:Comprobante>", 2 * MIB - 8000


def case(name, read, make, said="", *, long=False):
    return pytest.param(read, make, said, id=name, marks=[pytest.mark.long] * long)


def long(*arguments):
    return case(*arguments, long=True)


def cell(table, **changes):
    return csv_with(table, **changes).encode()


def bomb():
    return big.workbook(SHEET, ROWS_END, b"<a/>" * 2 * MIB, ballast=False)


# One case a line reads as a table.
# ruff: noqa: E501
# fmt: off
PAST = [
    case("file", big.sparse_table, lambda: 512 * MIB + 1, "at most 512 MiB"),
    case("rows", tables, lambda: METER + b"\n" * 5_000_000, "5,000,000 rows"),
    case("columns", tables, lambda: METER + b"," * 1000 + b"\n", "1,000 columns"),
    case("titles", tables, lambda: b"Junio\n" * 101 + METER + ROW, "first 101 rows"),
    case("line", tables, lambda: METER + b"a" * 100_001, "100,000 characters"),
    case("quoted lines", tables, lambda: METER + b'"' + b'\n",,,,,,,,"' * 10**6, "is not closed"),
    case("cell", tables, lambda: cell("parties", name="a" * 1001), "1,000 characters"),
    case("digits", tables, lambda: cell("meter", mwh="1" * 16), "15 whole digits"),
    case("decimals", tables, lambda: cell("meter", mwh="0." + "1" * 21), "20 decimals"),
    case("json size", tables, lambda: b"{}" + b" " * (32 * MIB - 1), "32 MiB"),
    case("json depth", tables, lambda: b"[" * 33 + b"]" * 33, "32 deep"),
    case("json values", tables, lambda: PRICES + b"{}," * 1_500_000 + PRICES_END, "3,000,000"),
    case("sheets", tables, lambda: big.workbook(BOOK, b"</sheets>", b"<sheet/>" * 99), "100 sheets"),
    case("parts", tables, lambda: big.listing(2001), "2,000 parts"),
    long("a million parts", tables, lambda: big.listing(2_000_000), "2,000 parts"),
    case("links", tables, lambda: big.workbook(LINKS, b"</Rel", numbered(b'<Relationship Id="%d"/>', 2001)), "2,000 parts"),
    long("texts", tables, lambda: big.workbook(TEXTS, TEXTS_END, b" " * 64 * MIB), "64 MiB"),
    case("styles", tables, lambda: big.workbook(STYLES, STYLES_END, b"<xf/>" * 100_000), "100,000 cell styles"),
    case("names", tables, lambda: big.workbook(TEXTS, TEXTS_END, numbered(b"<a%d/>", 10_001)), "damaged"),
    case("tag", tables, lambda: big.workbook(TEXTS, TEXTS_END, b"a" * 2 * MIB), "1 MiB"),
    case("sheet depth", tables, lambda: big.workbook(TEXTS, TEXTS_END, b"<a>" * 32), "32 deep"),
    case("sheet rows", tables, lambda: big.workbook(SHEET, ROWS_END, b'<row r="5000001"/>'), "5,000,000 rows"),
    case("sheet columns", tables, lambda: big.workbook(SHEET, b"</row>", b'<c r="ALM1"><v>1</v></c>'), "1,000 columns"),
    case("expansion", tables, bomb, "100 times"),
    case("expansion hidden", tables, lambda: big.restated(bomb(), zipped_size=2**30), "100 times"),
    case("unzipped", tables, lambda: big.restated(big.zipped({"a": bytes(11 * MIB)}), size=2**30 + 1), "1,024 MiB"),
    case("zip", zip_of_tables, lambda: big.bomb(300), "at most 256 MiB"),
    case("zip that lies", zip_of_tables, lambda: big.restated(big.bomb(300), size=MIB), "damaged"),
    case("zip of many", zip_of_tables, lambda: big.listing(100_000), "2,000 files"),
    case("zip in a zip", zip_of_tables, lambda: big.zipped({"a.zip": big.bomb(300)}), "another zip"),
    case("bank's zip", bank_file, lambda: big.bomb(300), "at most 64 MiB"),
    case("xls", tables, lambda: b"\xd0\xcf\x11\xe0" + bytes(32 * MIB), "32 MiB"),
    case("xls cells", tables, big.wide_old_workbook, "5,000,000 cells"),
    case("page", tables, lambda: b"<table><tr>" + b" " * 32 * MIB, "32 MiB"),
    case("page spans", tables, lambda: b"<table>" + b"<tr><td colspan=999>" * MIB + b"</table>", "3,000,000 cells"),
    case("camt size", bank_file, lambda: big.camt(b" " * 64 * MIB), "limit is 67,108,864"),
    case("xml depth", bank_file, lambda: big.camt(b"<a>" * 62 + b"</a>" * 62), "64 deep"),
    case("xml nodes", bank_file, lambda: big.camt(b"<a/>" * 3_000_000), "3,000,000"),
    case("xml attributes", bank_file, lambda: big.camt(b"<a%s/>" % numbered(b' a%d=""', 257)), "256"),
    case("entities", bank_file, lambda: b'<!DOCTYPE a [<!ENTITY a "&a;&a;">]>' + big.camt(b"&a;"), "DOCTYPE"),
    case("mt940 size", bank_file, lambda: big.mt940(b" " * 64 * MIB), "64 MiB"),
    case("mt940 lines", bank_file, lambda: big.mt940(b"\n" * 500_000), "500,000 lines"),
    case("mt940 returns", bank_file, lambda: big.mt940(b"\r" * 10**6 + b"a"), "500,000 lines"),
    case("mt940 movement", bank_file, lambda: big.mt940(b":61:250303C1,NTRF\n:86:" + b"a" * 100_000), "100,000 characters"),
    long("export rows", bank_file, lambda: big.export(500_001), "500,000 lines"),
    case("cfdi size", cfdi, lambda: big.cfdi(CFDI_END, b" " * 2 * MIB), "2,097,152"),
    case("ecd size", daily_statement, lambda: big.ecd(0) + b" " * 32 * MIB, "32 MiB"),
    case("auction rows", auction, lambda: big.auction((n, "", "") for n in range(5001)), "5,000 rows"),
    case("combinations", big.combinations, lambda: big.rivals(73, 137), "10,000 ways"),
    case("package size", package, lambda: big.package_stating(32), "32 GiB"),
    case("package files", package, lambda: big.listing(1_000_001), "1,000,000 files"),
    case("manifest", package, lambda: big.restated(big.manifest(), size=64 * MIB + 1), "64 MiB"),
    long("manifest hidden", package, lambda: big.restated(big.package("manifest.json", bytes(600 * MIB)), size=9), "damaged"),
    case("manifest values", package, lambda: big.package("manifest.json", b"," * 3_000_001), "3,000,000"),
    case("journal line", package, lambda: big.package("journal.jsonl", b" " * (16 * MIB + 1)), "16 MiB"),
    case("checkpoints size", checkpoints, lambda: bytes(64 * MIB + 1), "64 MiB"),
    case("checkpoints values", checkpoints, lambda: b"," * 3_000_001, "3,000,000"),
    case("upload size", big.upload, lambda: big.form(1, 64 * MIB), "64 MiB"),
    case("upload files", big.upload, lambda: big.form(201, 1), "200 files"),
    case("request", big.upload, lambda: b" " * (MIB + 1), "1 MiB"),
    case("reply", big.reply, lambda: bytes(32 * MIB + 1), "32 MiB"),
]

# Where a refusal is expected, it is for the content and comes after all the work.
INSIDE = [
    long("zip", zip_of_tables, lambda: big.bomb(255), "binary file"),
    long("page", tables, lambda: b"<table>" + b"<tr><td>ab" * 2_900_000 + b"</table>", "no known table"),
    case("columns", tables, lambda: big.padded(994, 100)),
    case("titles", tables, lambda: b"Junio\n" * 100 + METER + ROW),
    case("cell", tables, lambda: cell("parties", name="a" * 1000)),
    case("number", tables, lambda: cell("meter", mwh="1" * 15 + "." + "1" * 20)),
    case("xml depth", bank_file, lambda: big.camt(b"<a>" * 61 + b"</a>" * 61)),
    case("xml attributes", bank_file, lambda: big.camt(b"<a%s/>" % numbered(b' a%d=""', 256))),
    case("upload files", big.upload, lambda: big.form(200, 1)),
    case("request", big.upload, lambda: filled(b'{"a":[', b"[],", b"0]}", MIB)),
    long("rows and file", tables, lambda: big.padded(74, 4_999_999)),
    long("wide titles", tables, lambda: (b",".join([b"a" * 98] * 1000) + b"\n") * 101, "no known table"),
    long("json objects", tables, lambda: PRICES + b"{}," * 1_499_990 + PRICES_END, "row 1"),
    long("json numbers", tables, lambda: b'{"a":[' + b"1234567890," * 2_999_990 + b"0]}", "neither"),
    long("texts", tables, lambda: big.workbook(TEXTS, TEXTS_END, filled(b"", "<si><t>ő</t></si>".encode(), b"", 64 * MIB - 20))),
    long("styles", tables, lambda: big.workbook(STYLES, STYLES_END, b"<xf/>" * 99_990)),
    long("long cells", tables, lambda: big.workbook(SHEET, b"</row>", (b'<c t="e"><v>%s</v></c>' % ("😀" + "a" * 900_000).encode()) * 600)),
    long("xml nodes", bank_file, lambda: big.camt(b"<a>text of it</a>tail" * 2_999_900)),
    long("camt entries", bank_file, lambda: big.camt(ENTRY * 599_990)),
    long("mt940 lines", bank_file, lambda: big.mt940(b":61:250303C1,NTRF\n" * 499_990)),
    long("mt940 pages", bank_file, lambda: big.mt940_pages(71_000)),
    case("mt940 movement", bank_file, lambda: big.mt940(b":61:250303D1,NTRF\n:86:SPEI" + b" BENEF:" * 14_000)),
    long("export rows", bank_file, lambda: big.export(500_000)),
    long("cfdi concepts", cfdi, lambda: big.cfdi(b"</cfdi:Conceptos>", filled(b"", b"<cfdi:Concepto/>", b"", CFDI_ROOM))),
    long("cfdi addenda", cfdi, lambda: big.cfdi(CFDI_END, filled(b"<cfdi:Addenda>", b"<a%s/>" % numbered(b' a%d=""', 256), b"</cfdi:Addenda>", CFDI_ROOM))),
    long("ecd", daily_statement, lambda: big.ecd(345_000), "not a FUL"),
    long("auction rows", auction, lambda: big.auction(((n + 1, "", n or "") for n in range(5000)), range(5000))),
    long("combinations", big.combinations, lambda: big.rivals(10, 10, 10, 10, others=4959)),
    long("package files", package, lambda: big.listing(1_000_000), "not an audit package"),
    long("manifest keys", package, lambda: big.manifest(keys=[{}] * 1_499_000), "not an audit package"),
    long("manifest files", package, lambda: big.manifest(files=dict.fromkeys(range(2_999_000), "")), "is missing"),
    long("journal line", package, lambda: big.package("journal.jsonl", filled(b"[", b"[],", b"0]", 16 * MIB)), "entry 1"),
    long("checkpoints", checkpoints, lambda: b'{"keys":[' + b"{}," * 1_499_990 + b"{}]}", "not a file written"),
    long("upload size", big.upload, lambda: big.form(200, 64 * MIB // 201)),
    long("reply", big.reply, lambda: b'{"a":[' + b"1234567890," * 2_999_990 + b"0]}"),
]
# fmt: on


@pytest.mark.parametrize(("read", "make", "said"), PAST)
def test_an_input_past_a_limit_is_refused_by_name(read, make, said):
    result = under_cap(read, make, PAST_MIB, seconds=120)
    assert not result.crash
    assert said in result.said


@pytest.mark.parametrize(("read", "make", "said"), INSIDE)
def test_the_costliest_input_inside_a_limit_fits_in_memory(read, make, said):
    result = under_cap(read, make, INSIDE_MIB, seconds=900)
    print(f" {result.seconds:.1f} s, {result.grown_mib} MiB")
    assert not result.crash
    assert said in result.said if said else not result.said


def test_the_caps_stop_a_reader_that_runs_away():
    assert "MemoryError" in under_cap(bytearray, lambda: 200 * MIB, 100, seconds=60).crash
    assert "status -" in under_cap(sum, lambda: range(10**15), 100, seconds=0).crash
