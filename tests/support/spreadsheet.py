"""LibreOffice, calculating workbooks that have formulas and no saved values."""

import shutil
import subprocess
from decimal import Decimal

import pytest
from openpyxl import load_workbook

_AT_A_TIME = 100


def recalculated(paths):
    """Return each workbook's lines by their FUL, each with the amount that its formulas give."""
    program, out = shutil.which("soffice"), paths[0].parent / "recalculated"
    if program is None:
        pytest.skip("needs the soffice command")
    for path in paths:
        saved = load_workbook(path, data_only=True).worksheets[0]
        assert {row[5] for row in saved.iter_rows(min_row=2, values_only=True)} == {None}
    profile = f"-env:UserInstallation={(out / 'profile').as_uri()}"
    for start in range(0, len(paths), _AT_A_TIME):
        command = [program, profile, "--headless", "--convert-to", "xlsx", "--outdir", out]
        subprocess.run(
            [*command, *paths[start : start + _AT_A_TIME]], check=True, capture_output=True
        )
    return {
        row[0]: Decimal(f"{row[5]:.2f}")
        for path in paths
        for row in load_workbook(out / path.name, data_only=True)
        .worksheets[0]
        .iter_rows(min_row=2, values_only=True)
    }
