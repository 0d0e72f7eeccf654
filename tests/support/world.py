"""A sandbox that tests drive as its users do, through the command line."""

import csv
import io
import json
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import count
from textwrap import dedent
from unittest.mock import patch

from camara.app.installation import Installation
from camara.cli.main import main
from camara.config.rules import load_rules
from camara.config.settings import load_settings
from camara.db.database import Database
from camara.ledger.balances import balances
from camara.sandbox.services import sandbox_bank, simulate

PASSWORD = "correct horse battery"


@dataclass(frozen=True)
class Result:
    status: int
    out: str
    err: str


def camara(*arguments, **environment):
    """Run the command in this process."""
    out, err, status = io.StringIO(), io.StringIO(), 0
    variables = {name: str(value) for name, value in environment.items()}
    with patch.dict(os.environ, variables), redirect_stdout(out), redirect_stderr(err):
        try:
            main([str(each) for each in arguments])
        except SystemExit as stop:
            status = stop.code
    return Result(status, out.getvalue(), err.getvalue())


def spawn(*arguments, **environment):
    """Start the command in a process of its own."""
    return subprocess.Popen(
        [sys.executable, "-m", "camara", *map(str, arguments)],
        env=os.environ | {name: str(value) for name, value in environment.items()},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def finished(process):
    out, err = process.communicate(timeout=200)
    return Result(process.returncode, out, err)


class _LeftOpen(Database):
    def close(self):
        pass


class World:
    init = ("init", "--sandbox")

    def __init__(self, folder, url, today="2026-12-21"):
        self.folder, self.home, self.today = folder, folder / "home", today
        self.connect(url)
        self._imports = count(1)
        self.ok(*self.init)

    def connect(self, url):
        self.url, self.database, self._pool = url, Database(url), _LeftOpen(url)

    def close(self):
        self.database.close()
        Database.close(self._pool)

    @property
    def environment(self):
        return {
            "CAMARA_HOME": self.home,
            "CAMARA_DATABASE_URL": self.url,
            "CAMARA_TODAY": self.today,
            "CAMARA_PASSWORD": PASSWORD,
            "CAMARA_NEW_PASSWORD": PASSWORD,
        }

    @property
    def installation(self):
        today = date.fromisoformat(str(self.today))
        settings = load_settings(self.home).model_copy(update={"today": today})
        return Installation(settings, load_rules(self.home), self.database, simulator=simulate)

    @property
    def bank(self):
        return sandbox_bank(self.installation)

    def run(self, *arguments, **environment):
        with patch("camara.app.installation.Database", self._database_at):
            return camara(*arguments, **self.environment | environment)

    def _database_at(self, url):
        """Commands share a pool, as a service's requests do: a new connection is a slow one."""
        return self._pool if url == self.url else Database(url)

    def ok(self, *arguments):
        result = self.run(*arguments)
        assert result.status == 0, result.err + result.out
        return result.out

    def refused(self, *arguments):
        result = self.run(*arguments)
        assert result.status == 1, result.err + result.out
        return result.err

    def json(self, *arguments):
        return json.loads(self.ok(*arguments, "--format", "json"))

    def csv(self, *arguments):
        return list(csv.DictReader(io.StringIO(self.ok(*arguments, "--format", "csv"))))

    def write(self, **tables):
        """A new folder, with each text as a CSV file."""
        folder = self.folder / f"import-{next(self._imports)}"
        folder.mkdir()
        for name, text in tables.items():
            (folder / f"{name}.csv").write_text(dedent(text).lstrip("\n"), encoding="utf-8")
        return folder

    def load(self, **tables):
        return self.json("import", self.write(**tables), "--again")

    def add_treasury(self):
        for name in ("planner", "approver"):
            self.ok("users", "add", name, "--role", "treasury")

    def sql(self, statement, **values):
        with self.database.transaction() as tx:
            return [tuple(row) for row in tx.rows(statement, **values)]

    def tamper(self, *statements):
        """Change the database with its triggers switched off, as only a superuser can."""
        with self.database.transaction() as tx:
            tx.run("SET LOCAL session_replication_role = replica")
            for statement in statements:
                assert tx.run(statement) != 0, statement

    def balance(self, portfolio, account, commodity="MXN"):
        with self.database.snapshot() as tx:
            return Decimal(balances(tx, portfolio).of(account, commodity))
