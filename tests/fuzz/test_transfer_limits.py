"""The limits on what wraps or carries a file, under the same caps as those on its content."""

import os

import pytest

from camara.app.files import source_at, upload_of
from camara.integrations.pgp import keyring
from camara.integrations.sftp import connect
from camara.web.parameters import File
from camara.web.routes.invoices import receive_files
from tests.fuzz.capped import MIB, under_cap
from tests.support.gpg import parties
from tests.support.sshd import sshd

CAP_MIB, CAP_SECONDS = 400, 120


def said(read, data):
    result = under_cap(read, lambda: data, CAP_MIB, CAP_SECONDS)
    assert not result.crash
    return result.said


def of_size(path, size):
    path.touch()
    os.truncate(path, size)
    return path


def test_a_signed_file_may_expand_to_64_mib():
    with parties() as keys, keyring(keys.house.secret_key, None, keys.bank.public_key) as pgp:
        assert said(pgp.open, keys.bank.sign(bytes(64 * MIB))) == ""
        assert "more than 64 MiB" in said(pgp.open, keys.bank.sign(bytes(64 * MIB + 1)))


@pytest.mark.parametrize(
    ("size", "refused"),
    [(64 * MIB + 1, True), pytest.param(64 * MIB, False, marks=pytest.mark.long)],
)
def test_a_file_fetched_from_the_bank_may_have_64_mib(tmp_path, size, refused):
    def fetch(target):
        with connect(target) as link:
            assert len(link.fetch(link.incoming()[0])) == size

    with sshd(tmp_path) as bank:
        of_size(bank.downloads / "day.xml", size)
        message = said(fetch, bank.target)
    assert "over the limit of 67,108,864 bytes" in message if refused else message == ""


def test_a_cfdis_pdf_may_have_20_mib(tmp_path):
    def is_taken(size):
        of_size(tmp_path / "a.pdf", size)
        return upload_of(source_at(of_size(tmp_path / "a.xml", 1))).pdf is not None

    def at_the_command_line(size):
        assert (is_taken(size), is_taken(size + 1)) == (True, False)

    assert said(at_the_command_line, 20 * MIB) == ""
    too_large = [File("a.pdf", bytes(20 * MIB + 1))]
    assert "at most 20 MiB" in said(lambda files: receive_files(None, files, ""), too_large)
