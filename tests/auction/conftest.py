import json
from itertools import count
from textwrap import dedent

import pytest

from tests.support.world import camara


class Auctions:
    """Each text is a table. They are awarded from the command line, with no installation."""

    def __init__(self, folder):
        self.folder, self._numbers = folder, count()

    def write(self, **tables):
        (folder := self.folder / f"auction-{next(self._numbers)}").mkdir()
        for name, text in tables.items():
            (folder / f"{name}.csv").write_text(dedent(text).lstrip("\n"), encoding="utf-8")
        return folder

    def run(self, *options, **tables):
        return camara("auction", "award", self.write(**tables), "--format", "json", *options)

    def award(self, *options, **tables):
        result = self.run(*options, **tables)
        assert result.status == 0, result.err
        return json.loads(result.out)

    def refused(self, **tables):
        result = self.run(**tables)
        assert (result.status, result.out) == (1, "")
        return result.err


@pytest.fixture
def auctions(tmp_path):
    return Auctions(tmp_path)
