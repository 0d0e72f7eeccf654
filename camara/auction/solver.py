"""HiGHS. This is the one place where an auction's numbers are floats."""

import tempfile
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from math import inf, isfinite
from pathlib import Path

import highspy

from camara.auction.model import Model
from camara.core.errors import RefusedError

_Status = highspy.HighsModelStatus
# One thread and a fixed seed make a solve repeatable. With prices of hundreds of millions, the
# usual tolerances would be worth hundreds of pesos.
_OPTIONS: Mapping[str, bool | int | float] = {
    "output_flag": False,
    "threads": 1,
    "random_seed": 0,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-9,
}


@dataclass(frozen=True, slots=True)
class Answer:
    """`chosen` is None if no choice was found. No surplus left to find is above `bound`."""

    finished: bool
    chosen: list[int] | None
    bound: float
    nodes: int


class Solver:
    def __init__(self, model: Model) -> None:
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._binaries = model.binaries
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        for number, each in enumerate(model.variables):
            most = inf if each.most is None else float(each.most)
            self._highs.addCol(float(each.cost), 0.0, most, 0, [], [])
            self._highs.passColName(number, each.name)
            if number < model.binaries:
                self._highs.changeColIntegrality(number, highspy.HighsVarType.kInteger)
        for number, row in enumerate(model.constraints):
            self._add_row({n: float(size) for n, size in row.terms.items()}, float(row.most))
            self._highs.passRowName(number, row.name)

    @property
    def name(self) -> str:
        return f"HiGHS {self._highs.version()}"

    def mps(self) -> bytes:
        with tempfile.TemporaryDirectory() as folder:
            self._highs.writeModel(str(path := Path(folder, "model.mps")))
            return path.read_bytes()

    def solve(self, seconds: float, at_least: float = -inf) -> Answer:
        """For the best choice not yet excluded, if its surplus reaches `at_least`."""
        self._highs.setOptionValue("time_limit", max(seconds, 0.0))
        self._highs.setOptionValue("objective_bound", -at_least)
        self._highs.run()
        status, info = self._highs.getModelStatus(), self._highs.getInfo()
        if status in (_Status.kInfeasible, _Status.kObjectiveBound):
            return Answer(True, None, at_least, info.mip_node_count)
        if status not in (_Status.kOptimal, _Status.kTimeLimit):
            raise RefusedError("The solver failed: {}.", self._highs.modelStatusToString(status))
        solution, chosen = self._highs.getSolution(), None
        if solution.value_valid:
            chosen = [n for n, x in enumerate(solution.col_value[: self._binaries]) if x > 0.5]
        # A solve that has not begun reports a bound of zero.
        is_bounded = status == _Status.kOptimal or info.mip_dual_bound != 0
        bound = -info.mip_dual_bound if is_bounded and isfinite(info.mip_dual_bound) else inf
        return Answer(status == _Status.kOptimal, chosen, bound, max(info.mip_node_count, 0))

    def exclude(self, chosen: Collection[int]) -> None:
        terms = dict.fromkeys(range(self._binaries), -1.0) | dict.fromkeys(chosen, 1.0)
        self._add_row(terms, len(chosen) - 1)

    def _add_row(self, terms: Mapping[int, float], most: float) -> None:
        self._highs.addRow(-inf, most, len(terms), list(terms), list(terms.values()))
