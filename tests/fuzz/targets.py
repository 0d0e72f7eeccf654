"""The one list of what is fuzzed. A reader takes bytes, and may raise only a `CamaraError`."""

import io
from collections.abc import Callable
from contextlib import contextmanager, suppress
from datetime import UTC, date
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from camara.app.banks import file_options, file_reader
from camara.app.sat_downloads import sat_records_in
from camara.app.unpacking import unpacked
from camara.auction.reading import read_auction
from camara.auction.rows import Tables
from camara.audit.checkpoints import read_witness, vouched_for
from camara.audit.package_check import check_package
from camara.config.rules import load_rules
from camara.config.settings import House, load_settings
from camara.context import Context
from camara.core import typed
from camara.core.calendar import BankCalendar
from camara.core.errors import CamaraError, Faults, InputError
from camara.folios import find_folios, parse_folio
from camara.integrations import bank
from camara.integrations.bank.cep import read_cep
from camara.integrations.cfdi import check_cfdi, is_cfdi, read_cfdi
from camara.integrations.ecd import is_ecd, read_ecd
from camara.integrations.http.values import Answer
from camara.integrations.pac import PacAccount, PacRefusedError, sat
from camara.integrations.pac.channel import Channel
from camara.integrations.pac.finkok import Finkok
from camara.integrations.pac.sw import SwSapien
from camara.integrations.tables import SERIES_IDS, read_tables
from camara.registry.loading import Source
from camara.rulebooks import open_rulebook
from camara.rulebooks.daily.billed import documents
from camara.rulebooks.daily.checking import remarks
from camara.rulebooks.daily.importing import as_table
from tests.fuzz import seeds
from tests.fuzz.mutator import zipped
from tests.integrations.bank.test_mapped import SIGNED, SPLIT
from tests.integrations.cfdi.examples import FUF, FUL, ISSUED_AT, UUID
from tests.support import sat_downloads
from tests.support.ceps import cep

CONTEXT = Context("fuzz", date(2024, 3, 11), load_rules(), BankCalendar(()), House(), open_rulebook)


class Target(NamedTuple):
    """`quick` is how many cases `make test` runs."""

    name: str
    read: Callable[[bytes], object]
    seeds: Callable[[], list[str | bytes]]
    quick: int


def storable(*texts):
    """What is read goes to PostgreSQL, which takes neither a zero nor half a surrogate pair."""
    assert b"\0" not in "".join(filter(None, texts)).encode()


def tables(data):
    faults = Faults()
    for table in read_tables(
        "input", io.BytesIO(data), faults, series_ids=SERIES_IDS | {"1": "INPP"}
    ):
        for _, row in table.rows:
            storable(table.file, *row)
    faults.raise_if_any()


def bank_file(data):
    bank.is_bank_file(data)
    found = bank.read_bank_file(data, [SIGNED, SPLIT])
    if isinstance(found, bank.StatusReport):
        return found.status_of("E1", "M")
    for statement in bank.join_pages(found):
        storable(statement.id, statement.account, *(each.text for each in statement.movements))
        bank.is_account_of(statement.account, "012180001234567899")
    return [each.balanced for each in found]


def cfdi(data):
    is_cfdi(data)
    storable(*(each.detail for each in check_cfdi(data, seeds.invoicing().authorities)))
    return read_cfdi(data)


def daily_statement(data):
    is_ecd(data)
    statement = read_ecd(data)
    remarks(statement)
    documents(statement)
    for _, row in as_table(CONTEXT, "input", statement).rows:
        storable(*row)


class _Replying(Channel):
    """Gives one reply to every request, and has no connection."""

    def __init__(self, reply):
        self.name, self.secrets, self._reply = "PAC", set(), reply
        self.account = PacAccount("", "user", "password", attempts=1)

    def post(self, path, **request):
        return Answer(200, self._reply)


def pac_reply(adapter, data):
    """It must be understood as the answer to one of the three questions."""
    channel, made = _Replying(data), seeds.invoicing()

    def stamp():
        with suppress(PacRefusedError):
            adapter(channel).stamp(made.invoice)

    return _any_of(
        stamp,
        lambda: adapter(channel).cancel(UUID, made.csd, "02", None, ISSUED_AT),
        lambda: channel.insist(lambda: sat._ask(channel, "")),
    )


def _any_of(*readers):
    found, refusal = [], None
    for read in readers:
        try:
            found.append(read())
        except CamaraError as error:
            storable(str(error))
            refusal = error
    if not found:
        raise refusal
    return found


def folio(data):
    text = data.decode(errors="surrogateescape")
    for each in find_folios(text):
        assert parse_folio(str(each)) == each
    found = parse_folio(text)
    assert parse_folio(str(found)) == found


def typed_value(data):
    text = data.decode(errors="surrogateescape")
    readers = (typed.period, typed.day, typed.pesos, typed.amount, typed.percent)
    return _any_of(
        lambda: typed.moment(text).astimezone(UTC), *(partial(read, text) for read in readers)
    )


def auction(data):
    found = Tables()
    for number, file in enumerate(data.split(seeds.NEXT_FILE.encode())):
        found.add(read_tables(f"{number}.csv", io.BytesIO(file), found.faults))
    return read_auction(found, CONTEXT.rules)


@contextmanager
def _saved(name, data):
    with TemporaryDirectory() as folder:
        Path(folder, name).write_bytes(data)
        yield Path(folder, name)


def package(data):
    with _saved("package.zip", data) as path:
        if faults := check_package(path, {seeds.SIGNER.public_key}, None).faults:
            raise InputError(" ".join(faults))


def checkpoints(data):
    witness = read_witness("input", data)
    vouched_for(witness.keys, {seeds.SIGNER.public_key})
    return [each.message for each in witness.checkpoints]


def settings(data):
    with _saved("camara.toml", data) as path:
        found = load_settings(path.parent)
    for name, each in found.banks.items():
        file_reader(found)
        file_options(found, name)
        storable(str(found.path(each.private_key or path)))


def rules(data):
    with _saved("rules.toml", data) as path:
        return load_rules(path.parent).digest


def sat_download(data):
    return list(map(sat_records_in, unpacked([Source.holding("download", data)]).data))


def zip_of_tables(data):
    for each in unpacked([Source.holding("input.zip", data)]).data:
        with each.open() as stream:
            storable(each.name)
            tables(stream.read())


def _sat_downloads():
    cfdi = "ABCDEF00-0000-4000-8000-000000000001", "AAA150101AA1", "BBB150101AA1", "1.5", "I", 1
    text, firm = sat_downloads.metadata(cfdi, cfdi), ("AAA150101AA1", "Presunto", "01/06/2020")
    return [text, sat_downloads.zipped(text), sat_downloads.listed(firm, firm)]


_FOLIOS = [FUF, FUL, FUF[:-1], *(f"20240311G001GEN{end}" for end in ("", "CD1", "-A01010"))]
_TYPED = ["2020", "2020-03", "2020-03-02", "2020-03-02T18:00-06:00", "$1,234.50", "-1.125", "15%"]

TARGETS = (
    Target("csv", tables, seeds.csv_tables, 150),
    Target("xlsx", tables, seeds.workbooks, 60),
    Target("json", tables, seeds.replies, 150),
    Target("xls", tables, seeds.old_workbooks, 100),
    Target("html", tables, seeds.web_pages, 150),
    Target("measures", tables, seeds.measured_tables, 150),
    Target("publishers", tables, seeds.publishers_files, 150),
    Target(
        "zip", zip_of_tables, lambda: [zipped({"a.csv": seeds.measured_tables()[0].encode()})], 100
    ),
    Target("exports", bank_file, seeds.known_exports, 150),
    Target("camt", bank_file, seeds.camts, 150),
    Target("pain002", bank_file, seeds.status_reports, 150),
    Target("mt940", bank_file, seeds.mt940s, 150),
    Target("banorte", bank_file, seeds.banorte_exports, 40),
    Target("mapped", bank_file, seeds.mapped_exports, 80),
    Target("cfdi", cfdi, seeds.cfdis, 30),
    Target("ecd", daily_statement, seeds.daily_statements, 150),
    Target("cep", read_cep, lambda: [cep("CLAVE1", "1" * 18, "2" * 18, "1.5", "PAGO")], 100),
    Target("sat", sat_download, _sat_downloads, 150),
    Target("finkok", partial(pac_reply, Finkok), seeds.finkok_replies, 60),
    Target("sw", partial(pac_reply, SwSapien), seeds.sw_replies, 60),
    Target("folio", folio, lambda: _FOLIOS, 500),
    Target("typed", typed_value, lambda: _TYPED, 500),
    Target("auction", auction, seeds.auctions, 40),
    Target("package", package, lambda: [zipped(seeds.package_parts())], 150),
    Target("checkpoints", checkpoints, seeds.checkpoints, 200),
    Target("settings", settings, lambda: [seeds.SETTINGS], 100),
    Target("rules", rules, seeds.rule_files, 100),
)
