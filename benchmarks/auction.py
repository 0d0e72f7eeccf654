"""Awarding a generated auction of 500 offers with nested zones, to proven optimality."""

import random
import time
from collections.abc import Iterator
from math import isclose
from pathlib import Path

import highspy

from benchmarks.harness import Bench, Figure, timed
from camara.app.auctioning import award_files
from camara.app.files import find_files
from camara.config.rules import load_rules
from camara.sandbox.book import Named, write_table

_RATES = {"bonos": 0.0607, "bonos_usd": 0.0217, "embi": 0.0225, "udibono": 0.03, "tips": 0.0064}
# Three regions, each of three areas, each of three substations.
_LEAVES = [f"{a}{b}{c}" for a in "ABC" for b in "123" for c in "XYZ"]
_ZONES = sorted({leaf[:depth] for leaf in _LEAVES for depth in (1, 2, 3)})


def write_auction(folder: Path, offers: int, seed: int) -> None:
    dice = random.Random(seed)
    rows = list(_offers(dice, offers))
    write_table(folder, "sale_offers", rows)
    energy, capacity = (sum(r[name] for r in rows) for name in ("energy_mwh", "capacity_mw"))
    bands = [["S001", "energy", energy // 6, 800, ""], ["S001", "cel", energy // 6, 380, ""]]
    bands += (["S001", "capacity", capacity // 90, 1_400_000, z] for z in _ZONES if len(z) < 3)
    write_table(folder, "purchase_bands", [*bands, ["C001", "cel", energy // 60, "", ""]])
    terms = {"auction": "SLP-1/2017", "standard_cod": "2020-01-01", "discount_rate": 0.1}
    write_table(folder, "auction_terms", [terms | _RATES])
    shares = {"early_share": 0.15, "late_share": 0.1}
    write_table(folder, "product_limits", ({"product": p} | shares for p in ("capacity", "cel")))
    zones: list[list[object]] = [["price", z, "", "", dice.randrange(-40, 40)] for z in _LEAVES]
    for zone in _ZONES:
        share = dice.uniform(0.2, 0.35) * (1.3 / 3) ** (len(zone) - 1) / 3
        zones += (
            ["capacity", zone, zone[:-1], "", ""],
            ["export", zone, zone[:-1], int(energy * share), ""],
            ["interconnection", zone, zone[:-1], int(energy * share / 3000), ""],
        )
    write_table(folder, "zones", zones)


def _offers(dice: random.Random, count: int) -> Iterator[Named]:
    """A bidder has five: two that exclude each other, an extension of the first, and two more."""
    for number in range(count):
        bidder, place = divmod(number, 5)
        zone, plant_mw = dice.choice(_LEAVES), dice.randrange(20, 300)
        load, firmness = dice.choice([(0.27, 0), (0.27, 0), (0.4, 0.15), (0.85, 0.85)])
        energy, capacity = int(plant_mw * 8760 * load), int(plant_mw * firmness)
        yield {
            "offer": f"OV-{number:04}",
            "party": f"G{bidder:03}",
            "capacity_mw": capacity,
            "energy_mwh": energy,
            "cels": energy,
            "annual_price": int(energy * dice.uniform(380, 750) + capacity * 600_000),
            "exclusive_group": f"G{bidder}" if place < 2 else None,
            "requires": f"OV-{number - 2:04}" if place == 2 else None,
            "received_hours": round(dice.uniform(0, 48), 2),
            "indexation": dice.choice(["MXN", "USD"]),
            "offered_cod": dice.choice(["2019-07-01", "2020-01-01", "2020-01-01", "2021-01-01"]),
            **{f"{kind}_zone": zone for kind in ("price", "capacity", "export", "interconnection")},
            "plant_mw": plant_mw,
            "priority": dice.random() < 0.15,
        }


def figures(bench: Bench) -> Iterator[Figure]:
    """The baseline solves our own model once, with no reading, exact checks or report."""
    for seed in range(3):
        write_auction(folder := bench.folder / f"auction-{seed}", 500, seed)
        start = time.perf_counter()
        result = award_files(find_files([folder]).sources, load_rules(), seconds=3600)
        ours = time.perf_counter() - start
        (model := bench.folder / "model.mps").write_bytes(result.award.standing.selection.mps)
        highs = highspy.Highs()
        for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0}.items():
            highs.setOptionValue(name, value)
        highs.readModel(str(model))
        bare = timed(highs.run)
        surplus = -highs.getInfo().objective_function_value
        assert result.report["proof"]["optimal"]
        assert isclose(surplus, result.report["surplus"], rel_tol=1e-7)
        yield Figure(f"Awarding 500 offers to optimality, seed {seed}", ours, bare, "HiGHS alone")
