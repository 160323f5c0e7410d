"""`ponente bench` counts rightly, and its joined boxes really are one domain. Nothing here judges a time."""

import json

import pytest
from support import STANDIN, ponente


def bench(*flags, **options):
    return json.loads(ponente("bench", "--steps=1", "--json", *flags, **options).stdout)


def test_viscous_mode_b_meets_its_budgets_of_memory_and_traffic():
    (result,) = bench("--cells=32768", "--modes=B", "--backend=cpu")["results"]
    assert result["memory_bytes_per_cell"] <= 700
    faces = 3.5 * (4 + 8)  # the lists of a box of whole 8 x 8 x 4 tiles
    expected = 2 * faces + 8 * (3.5 * 9 + 3 * 8 + 9 + 2 * 16 + 6 + 7 / 4) + 2 * 4
    assert sum(kernel["bytes"] for kernel in result["kernels"].values()) == pytest.approx(expected, rel=1e-4)
    assert result["cell_updates_per_second_per_rank"] == pytest.approx(1e9 / result["ns_per_cell_stage"], rel=1e-4)


@pytest.mark.parametrize(
    ("shape", "cells", "modes", "ranks"),
    [("hex", 4096, "A,B,C,DDES", 6), ("prism", 8192, "B", 2), ("tet", 24576, "C", 4)],
)
def test_joined_boxes_each_give_the_solution_of_one(shape, cells, modes, ranks):
    flags = (f"--shape={shape}", f"--modes={modes}", "--backend=cpu")
    alone = bench(*flags, f"--cells={cells}")["results"]
    joined = bench(*flags, f"--cells={cells * ranks}", "--scaling=strong", ranks=ranks)["results"]
    for one, many in zip(alone, joined, strict=True):
        assert many["cells"] == ranks * one["cells"] == ranks * cells
        assert many["halo_cells_per_rank"] >= 2 * 16**2
        assert int(many["state_checksum"], 16) == ranks * int(one["state_checksum"], 16) % 2**64


def test_table_and_the_cuda_path():
    table = ponente(
        "bench", "--cells=4096", "--steps=1", "--modes=a", "--precision=single", program=STANDIN, ranks=2
    ).stdout
    assert "cuda (stand-in" in table
    assert table.count("\nA ") == 1


@pytest.mark.parametrize("flag", ["--cells=10", "--cells=1,000", "--modes=D", "--shape=cube", "--steps=0"])
def test_bad_options(flag):
    assert flag.partition("=")[0] in ponente("bench", flag, status=2).stderr
