"""`python -m benchmarks [NAME...]` prints each figure as a row of a Markdown table."""

import sys
import tempfile
from importlib import import_module
from pathlib import Path

from benchmarks.harness import Figure, running
from camara.config.logs import configure_logs

# Each has `figures(bench)`, which yields what it measures.
NAMES = ("startup", "posting", "journal", "months", "takeover", "market", "matching", "auction")


def row(figure: Figure) -> str:
    def shown(value: float) -> str:
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"

    target = f"≥ {figure.at_least}" if figure.at_least else f"≤ {figure.at_most}"
    cells = (
        figure.work,
        f"{shown(figure.ours)} {figure.unit}",
        f"{figure.against}: {shown(figure.baseline)}",
        f"{figure.ratio:.2f}",
        target + ("" if figure.holds else ", **missed**")
        if figure.at_least or figure.at_most
        else "",
    )
    return f"| {' | '.join(cells)} |"


def main(names: list[str]) -> None:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"There is no benchmark {', '.join(unknown)}. There are: {', '.join(NAMES)}.")
    configure_logs()
    print("| Work | Cámara | Baseline | Ratio | Target |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, running(Path(folder)) as bench:
        for name in names or NAMES:
            for figure in import_module(f"benchmarks.{name}").figures(bench):
                print(row(figure), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
