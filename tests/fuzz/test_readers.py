import os
import secrets
import time
from pathlib import Path

import pytest

from camara.integrations.ecd import reading
from tests.fuzz.running import fuzz, is_accepted, saved, seeds_of
from tests.fuzz.targets import TARGETS

each_reader = pytest.mark.parametrize("target", TARGETS, ids=lambda target: target.name)
[ECD] = (each for each in TARGETS if each.name == "ecd")


@pytest.fixture
def kept(request):
    return request.config.cache.mkdir("fuzz")


@each_reader
def test_a_reader_takes_its_seeds_and_survives_their_mutations(target, kept):
    assert [seed for seed in seeds_of(target) if not is_accepted(target, seed)] == []
    found = fuzz(target, 0, lambda cases: cases < target.quick)
    assert not found.crashes, saved(target, found, kept)
    assert found.accepted < found.cases


@pytest.mark.long
@each_reader
def test_a_reader_survives_a_long_run(target, kept):
    seed = os.environ.get("SEED") or secrets.randbelow(10**6)
    end = time.monotonic() + float(os.environ["FUZZ_SECONDS"])
    found = fuzz(target, seed, lambda _: time.monotonic() < end)
    print(f"\n{target.name}: seed {seed}, {found.cases:,} cases, {found.accepted:,} still read")
    assert not found.crashes, saved(target, found, kept)


def test_a_check_taken_out_on_purpose_is_found_and_its_input_kept(monkeypatch, tmp_path):
    with monkeypatch.context() as faulty:
        faulty.setattr(reading, "_version", lambda element: int(element.get("num_liq", "0")))
        found = fuzz(ECD, 0, lambda cases: cases < 300)
        kept = Path(saved(ECD, found, tmp_path).splitlines()[1].split("'")[1]).read_bytes()
        with pytest.raises(ValueError, match="int"):
            is_accepted(ECD, kept)
    assert not is_accepted(ECD, kept)


def test_a_loop_put_in_on_purpose_is_found():
    def endless(data):
        while True:
            pass

    found = fuzz(ECD._replace(read=endless), 0, lambda cases: cases < 1, hang_seconds=0.02)
    assert list(found.crashes) == ["A hang"]
