"""Results do not depend on the number of ranks, on the CPU or on the stand-in CUDA and NCCL."""

import re

import numpy as np
import pytest
from meshes import Box
from scenarios import KINDS_OF_RUN, VISCOUS, waves
from support import BUILD, PONENTE, STANDIN, periodic, ponente, run, write_case

PROGRAMS = pytest.mark.parametrize("program", [PONENTE, STANDIN], ids=["cpu", "stand-in"])


def everything_of(result):
    tables = {path.name: path.read_text() for path in result.folder.glob("*.csv")}
    fields = result.primitives().tobytes(), result.field("sensor").tobytes()
    return result.checksum, result.summary["guarded_cells"], tables, fields


@PROGRAMS
@pytest.mark.parametrize("kind", KINDS_OF_RUN)
def test_any_number_of_ranks_gives_the_same_bits(tmp_path, program, kind):
    case = KINDS_OF_RUN[kind](tmp_path)
    alone = run(case, tmp_path / "1", program=program)
    assert len(alone.mesh("tiles/bounds")) >= 5
    assert (alone.summary["guarded_cells"] > 0) == (kind == "guarded")
    for ranks in (2, 3, 5):
        result = run(case, tmp_path / str(ranks), program=program, ranks=ranks)
        assert result.summary["ranks"] == ranks
        assert everything_of(result) == everything_of(alone)


@PROGRAMS
def test_a_rank_may_own_nothing(tmp_path, program):
    case = waves(tmp_path, "quad", VISCOUS, {"output": {"snapshot_steps": 10}})
    crowded = run(case, tmp_path / "4", program=program, ranks=4)
    assert "nothing to do" in crowded.done.stderr
    assert everything_of(crowded) == everything_of(run(case, tmp_path / "1", program=program))


@PROGRAMS
def test_debugging_switches_and_single_precision(tmp_path, program):
    case = waves(tmp_path, "quad", VISCOUS, {"time": {"steps": 6}}, counts=(96, 16))
    alone = run(case, tmp_path / "alone", "--precision=single", program=program)
    for flag in ("--no-graphs", "--no-overlap"):
        assert (
            run(case, tmp_path / flag, flag, "--precision=single", program=program, ranks=2).checksum == alone.checksum
        )


@PROGRAMS
def test_gradients_in_single_precision_travel_whole_and_change_little(tmp_path, program):
    case, narrow = KINDS_OF_RUN["walled"](tmp_path), {"scheme.gradient_precision": "single"}
    alone = run(case, tmp_path / "1", settings=narrow, program=program)
    assert everything_of(run(case, tmp_path / "3", settings=narrow, program=program, ranks=3)) == everything_of(alone)
    assert 0 < np.abs(alone.primitives() - run(case, tmp_path / "wide").primitives()).max() < 1e-8


def test_metis_partition_of_a_ring(tmp_path):
    """Straight cuts suit a ring badly, so here METIS's parts are taken, and a rank's tiles are not consecutive."""
    box = Box("quad", (640, 32), size=(2 * np.pi * 0.95, 0.3))
    box.points = [np.array([(1 + y) * np.cos(x), (1 + y) * np.sin(x), 0]) for x, y, _ in box.points]
    sides = {f"boundary.{side}": {"type": "slip"} for side in ("left", "right", "bottom", "top")}
    flow = {"initial": {"turbulence_rms": 0.05, "turbulence_peak": 8}, "time": {"steps": 5}}
    case = write_case(tmp_path, box.write(tmp_path / "ring.msh").name, sides, flow)
    report = ponente("check", case, "--ranks=3").stdout
    assert int(re.search(r"at most (\d+), from", report)[1]) < 4 * 32
    assert everything_of(run(case, tmp_path / "3", ranks=3)) == everything_of(run(case, tmp_path / "1"))


def time_limits(seconds):
    """A mutant's race can leave its ranks waiting for each other in MPI, and mpirun must then end them."""
    return {"PONENTE_TIMEOUT": "5", "MPIEXEC_TIMEOUT": str(seconds)}


@pytest.mark.parametrize("mutant", ["no-halo-join", "no-halo-fork"])
def test_dropping_the_event_that_orders_a_halo_is_caught(tmp_path, mutant):
    case = waves(tmp_path, "quad", {"time": {"steps": 5}})
    expected = run(case, tmp_path / "good", program=STANDIN).checksum
    options = {"program": BUILD / f"tests/mutant-{mutant}", "ranks": 2, "status": None, "env": time_limits(15)}
    for flags in ((), ("--no-graphs",)):
        result = run(case, tmp_path / f"bad{len(flags)}", *flags, **options)
        assert result.done.returncode != 0 or result.checksum != expected


def test_two_ranks_on_one_gpu_get_advice(tmp_path):
    done = run(
        waves(tmp_path, "quad"), tmp_path / "out", program=STANDIN, ranks=3, env={"STANDIN_GPUS": "2"}, status=2
    ).done
    assert done.stderr.count("ranks 0 and 2 would share a GPU") == 1


def test_an_error_on_one_rank_stops_all_with_one_message(tmp_path):
    case = waves(tmp_path, "quad", {"initial": {"pressure": "x > 0.95 && y > 0.95 ? -1 : 1"}}, counts=(32, 24))
    assert run(case, tmp_path / "out", ranks=3, status=2).done.stderr.count("ponente") == 1


def test_divergence_on_several_ranks(tmp_path):
    case = waves(tmp_path, "quad", {"time": {"cfl": 6, "steps": 1000}}, counts=(32, 24))
    together, alone = (run(case, tmp_path / str(ranks), ranks=ranks, status=3) for ranks in (3, 1))
    assert together.done.stderr.count("diverged at step") == 1
    assert np.array_equal(together.primitives("diverged.vtkhdf"), alone.primitives("diverged.vtkhdf"))


def test_tasks_that_mpi_did_not_join_are_refused(tmp_path):
    assert (
        "--mpi=pmix"
        in run(waves(tmp_path, "quad"), tmp_path / "out", env={"SLURM_STEP_NUM_TASKS": "4"}, status=1).done.stderr
    )


@pytest.mark.parametrize("ranks", [1, 3])
def test_start_from_a_result_on_another_mesh(tmp_path, ranks):
    coarse = run(waves(tmp_path, "mixed", counts=(6, 6, 6)), tmp_path / "coarse")
    centres, values = coarse.centres, coarse.primitives()
    mesh = Box("hex", 11, size=(1.2, 1, 1), jitter=0.1).write(tmp_path / "fine.msh")
    case = write_case(
        tmp_path, mesh.name, periodic(*"xyz"), {"initial": {"from": "coarse"}, "time": {"steps": 0}}, name="fine.ini"
    )
    fine = run(case, tmp_path / "fine", ranks=ranks)
    nearest = np.linalg.norm(fine.centres[:, None] - centres, axis=2).argmin(axis=1)
    assert fine.primitives() == pytest.approx(values[nearest], abs=1e-14)
    assert (
        "--set initial.from: cannot start from"
        in run(case, tmp_path / "bad", settings={"initial.from": "absent"}, ranks=ranks, status=2).done.stderr
    )


def test_selftest_passes_and_can_fail():
    report = ponente("selftest", program=STANDIN, ranks=2).stdout
    assert len(re.findall(r"rank \d on \S+: GPU \(stand-in.*: ok", report)) == 2
    assert "halos went through NCCL" in report
    assert "no GPU was tested" in ponente("selftest", "--backend=cpu", ranks=3).stdout
    assert (
        ponente(
            "selftest", program=BUILD / "tests/mutant-no-halo-join", ranks=2, status=None, env=time_limits(90)
        ).returncode
        != 0
    )
