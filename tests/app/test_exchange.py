"""The exchange with Debian's OpenSSH server and the `gpg` command, which know nothing of us."""

import threading
from contextlib import contextmanager
from dataclasses import replace

import pytest
from lxml import etree

from camara.app import exchange
from camara.app.banks import file_writer
from camara.config.settings import Bank, OpenPgp
from camara.payments.runs import send_run
from tests.support import gpg
from tests.support.little_book import PORTFOLIO, TRUST
from tests.support.sshd import sshd, write_key
from tests.support.treasury import C001, G001, G002, S001, Treasury, entry, statement
from tests.support.world import camara

COLLECTED = statement("A", 0, 1744350, entry(1305000, S001), entry(439350, C001), sequence=1)
PAID = statement("B", 1744350, 4350, entry(-1160000, G001), entry(-580000, G002), sequence=2)


class House:
    """Talks to the server as a production installation would, with a run that is approved."""

    def __init__(self, world):
        self.world, self.treasury = world, Treasury(world)
        self.treasury.receive_file(COLLECTED)
        world.today = "2020-02-24"
        self.run = self.treasury.approved()

    def use(self, remote, **changes):
        names = (
            "host",
            "port",
            "username",
            "host_key",
            "private_key",
            "upload_folder",
            "download_folder",
        )
        bank = Bank(**{name: getattr(remote.target, name) for name in names} | changes)
        here = self.world.installation
        self.here = replace(
            here, settings=here.settings.model_copy(update={"banks": {"main": bank}})
        )

    def send(self):
        with self.here.database.transaction() as tx:
            send_run(tx, self.here.context(), PORTFOLIO, self.run, file_writer(self.here.settings))
        return self.sync()

    def sync(self):
        return " ".join(exchange.sync(self.here, self.here.context()).problems)

    def statuses(self):
        return {status for _, status in self.treasury.statuses()}


@pytest.fixture
def house(world):
    return House(world)


@pytest.fixture
def remote(tmp_path):
    with sshd(tmp_path / "bank") as running:
        yield running


def uploaded(remote):
    return {path.name: path.read_bytes() for path in remote.uploads.iterdir()}


@pytest.mark.parametrize(
    ("form", "mark"), [("pain.001.001.09", b"pain.001.001.09"), ("bbva", b"MXP0000001160000.00")]
)
def test_a_run_goes_out_in_its_banks_format_and_is_settled_by_the_statement(
    house, remote, form, mark
):
    house.use(remote, format=form)
    assert (house.send(), house.statuses()) == ("", {"sent"})
    [content] = uploaded(remote).values()
    assert mark in content
    (remote.downloads / "statement.xml").write_text(PAID)
    assert (house.sync(), house.statuses(), len(uploaded(remote))) == ("", {"settled"}, 1)


def test_a_refused_write_leaves_nothing_at_the_bank_and_the_run_queued(house, tmp_path):
    with sshd(tmp_path / "bank", deny=["write"]) as remote:
        house.use(remote)
        assert "has not left yet" in house.send()
        assert (uploaded(remote), house.statuses()) == ({}, {"queued"})
    with sshd(tmp_path / "bank") as remote:
        house.use(remote)
        assert (house.sync(), len(uploaded(remote))) == ("", 1)


def test_a_changed_host_key_stops_the_exchange(house, remote, tmp_path):
    house.use(remote, host_key=write_key(tmp_path / "the key that we pinned"))
    assert "host key" in house.send()
    assert (uploaded(remote), house.statuses()) == ({}, {"queued"})


@contextmanager
def taking_files_at_once(folder):
    taken, done = [], threading.Event()

    def take():
        while not done.wait(0.0005):
            for path in folder.glob("SLP*"):
                taken.append(path.read_bytes())
                path.unlink()

    thread = threading.Thread(target=take)
    thread.start()
    try:
        yield taken
    finally:
        done.set()
        thread.join()


def test_a_file_that_the_bank_moves_away_at_once_is_sent_once(house, remote):
    house.use(remote)
    with taking_files_at_once(remote.uploads) as taken:
        assert [house.send(), house.send(), house.sync()] == ["", "", ""]
    assert (len(taken), uploaded(remote), house.statuses()) == (1, {}, {"sent"})


def test_with_openpgp_files_are_signed_and_encrypted_both_ways_and_others_are_quarantined(
    house, remote, tmp_path
):
    with gpg.parties() as keys:
        (own := tmp_path / "own.asc").write_bytes(keys.house.secret_key)
        (theirs := tmp_path / "bank.asc").write_bytes(keys.bank.public_key)
        house.use(remote, pgp=OpenPgp(key=own, bank_key=theirs))
        assert house.send() == ""
        [(name, content)] = uploaded(remote).items()
        orders = etree.fromstring(keys.bank.decrypt(content, signed_by=keys.house))
        assert (name[-8:], orders.findtext(".//{*}CtrlSum")) == (".xml.pgp", "1740000.00")

        for name, content in {
            "1-plain": PAID.encode(),
            "2-unsigned": keys.bank.encrypt(PAID.encode(), keys.house),
            "3-foreign": keys.stranger.encrypt_and_sign(PAID.encode(), keys.house),
        }.items():
            (remote.downloads / name).write_bytes(content)
        assert (house.sync().count("is quarantined"), house.statuses()) == (3, {"sent"})
        (remote.downloads / "4-good").write_bytes(
            keys.bank.encrypt_and_sign(PAID.encode(), keys.house)
        )
        house.sync()
    assert house.statuses() == {"settled"}
    house.world.ok("bank", "files", "--save", tmp_path / "saved")
    assert next((tmp_path / "saved").glob("*4-good")).read_text() == PAID


BANORTE = (
    "CUENTA,FECHA DE OPERACIÓN,FECHA,REFERENCIA,DESCRIPCIÓN,COD. TRANSAC,SUCURSAL,"
    "DEPÓSITOS,RETIROS,SALDO,MOVIMIENTO,DESCRIPCIÓN DETALLADA,CHEQUE\n"
    f'{TRUST[7:17]},24/02/2020,24/02/2020,1,SPEI,2,3,-,"$1,160,000.00","$584,350.00",7,{G001},-\n'
    f'{TRUST[7:17]},24/02/2020,24/02/2020,2,SPEI,2,3,-,"$580,000.00","$4,350.00",8,{G002},-\n'
)
MT940 = (
    f":20:X\n:25:{TRUST}\n:28C:2\n:60F:C200224MXN1744350,00\n"
    f":61:2002240224D1160000,00NTRFNONREF\n:86:{G001}\n"
    f":61:2002240224D580000,00NTRFNONREF\n:86:{G002[:9]}\n{G002[9:]}\n:62F:C200224MXN4350,00\n-\n"
)
MAPPED = (
    "Día;Detalle;Importe;Saldo\n"
    f"24/02/2020;{G001};-1160000,00;584350,00\n24/02/2020;{G002};-580000,00;4350,00\n"
)


@pytest.mark.parametrize("text", [BANORTE, MT940, MAPPED], ids=["Banorte", "MT940", "mapped"])
def test_any_format_of_statement_settles_the_run_once_however_often_it_comes(house, remote, text):
    names = {"date": "Día", "text": ["Detalle"], "amount": "Importe", "balance": "Saldo"}
    columns = names | {"fixed_account": TRUST}
    house.use(remote, format="bbva", columns=columns)
    house.send()
    for name, encoding in (("first", "utf-8"), ("again", "utf-8-sig")):
        (remote.downloads / name).write_text(text, encoding=encoding)
    assert (house.sync(), house.statuses()) == ("", {"settled"})
    assert house.world.balance(PORTFOLIO, "Assets:Bank") == 4350


@pytest.mark.parametrize(
    ("columns", "problem"),
    [('fecha = "Día"', "no such key: fecha"), ('date = "Día"', "text: Field required")],
)
def test_a_wrong_column_map_is_explained(tmp_path, columns, problem):
    (tmp_path / "home").mkdir()
    bank = '[banks.main]\nhost = "bank.example"\nusername = "u"\nhost_key = "k"\n'
    (tmp_path / "home" / "camara.toml").write_text(
        f"{bank}[banks.main.columns]\n{columns}", "utf-8"
    )
    (tmp_path / "export.csv").write_text(MAPPED, "utf-8")
    assert problem in camara("inspect", tmp_path / "export.csv").err
