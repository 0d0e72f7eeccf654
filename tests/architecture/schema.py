"""`python -m tests.architecture.schema` writes what the migrations add up to in schema.sql."""

import re
import subprocess
import tempfile
from pathlib import Path

from camara.db.binaries import installed_programs
from tests.architecture.tables import SCHEMA
from tests.support.postgres import running

_HEADING = (
    "-- What the migrations add up to. `make schema` writes this file, and nothing loads it.\n"
)
_NOISE = re.compile(r"^(--|SET |SELECT pg_catalog\.set_config|\\).*\n", re.M)


def dumped(url):
    options = "--schema-only", "--no-owner", "--no-privileges", "--exclude-table=alembic_version"
    command = installed_programs() / "pg_dump", *options, url
    text = subprocess.run(command, capture_output=True, check=True).stdout.decode()
    text = _NOISE.sub("", text).replace("public.", "").replace("pg_catalog.", "")
    return _HEADING + re.sub(r"\n{3,}", "\n\n", text).rstrip() + "\n"


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        running(Path(folder)) as server,
        server.database() as url,
    ):
        SCHEMA.write_text(dumped(url), encoding="utf-8")
