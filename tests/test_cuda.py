"""The CUDA back end against the CPU's: on the stand-in, and on a GPU where there is one."""

import functools
import os
import re
import subprocess

import h5py
import numpy as np
import pytest
from meshes import PLANAR, SOLID
from scenarios import KINDS_OF_RUN, VISCOUS, measured_case, open_channel, waves
from support import BUILD, STANDIN, boundaries, periodic, ponente, record, run


@functools.cache
def has_gpu():
    return "GPU (" in ponente("selftest", status=None).stdout


@pytest.fixture(params=["stand-in", pytest.param("gpu", marks=pytest.mark.on_gpu)])
def cuda(request):
    if request.param == "gpu" and not has_gpu():
        pytest.skip("no GPU")
    if request.param == "gpu":
        return functools.partial(run, backend="cuda", prefix=os.environ.get("PONENTE_GPU_PREFIX", "").split())
    return functools.partial(run, program=STANDIN)


def assert_agree(case, runner, *flags, tolerance=1e-11):
    on_cpu, on_cuda = run(case, case.parent / "cpu", *flags), runner(case, case.parent / "cuda", *flags)
    assert on_cuda.summary["backend"] == "cuda"
    assert on_cuda.summary["steps"] == 20
    assert on_cuda.summary["guarded_cells"] == on_cpu.summary["guarded_cells"]
    difference = (
        np.abs(on_cuda.primitives() - on_cpu.primitives()) / np.maximum(1, np.abs(on_cpu.primitives()).max(axis=0))
    ).max()
    record(f"CUDA against CPU, limit {tolerance}", difference)
    assert difference < tolerance
    for table in on_cpu.folder.glob("*.csv"):
        expected, found = (np.array(result.table(table.name).tolist()) for result in (on_cpu, on_cuda))
        assert found == pytest.approx(expected, rel=10 * tolerance, abs=10 * tolerance)


@pytest.mark.parametrize("viscous", [False, True])
@pytest.mark.parametrize("mode", "ABC")
def test_each_mode(tmp_path, cuda, mode, viscous):
    assert_agree(
        waves(tmp_path, "mixed", VISCOUS if viscous else {}, {"scheme": {"mode": mode}}, sides=open_channel("mixed")),
        cuda,
    )


@pytest.mark.parametrize("kind", PLANAR + SOLID[:-1])
def test_each_cell_type(tmp_path, cuda, kind):
    assert_agree(waves(tmp_path, kind, VISCOUS, sides=open_channel(kind)), cuda)


@pytest.mark.parametrize(
    ("sides", "layer"),
    [
        (periodic("x", "y"), {"scheme": {"mode": "B", "floor": 0.1}}),
        (boundaries("wall", "left", "right", "bottom", "top"), {"gas": {"viscosity": 0.01, "viscosity_law": "power"}}),
        (
            boundaries("farfield", "left", "right", "bottom", "top"),
            {"freestream": {"u": 2}, "initial": {"u": "2 + y / 9"}},
        ),
        (
            {**boundaries("inflow", "left", u=1.5), **boundaries("outflow", "right"), **periodic("y")},
            {"gas": {"viscosity": 0.01}},
        ),
        (
            {
                **boundaries("outflow", "left", pressure=1.3),
                **boundaries("outflow", "right", pressure=0.05),
                **periodic("y"),
            },
            {},
        ),
    ],
    ids=["periodic", "adiabatic", "supersonic farfield", "supersonic inflow", "backflow and choking"],
)
def test_other_boundaries(tmp_path, cuda, sides, layer):
    assert_agree(waves(tmp_path, "quad", layer, sides=sides), cuda)


@pytest.mark.parametrize(
    ("model", "mode", "stepping"),
    [
        ("sa", "C", {"stepping": "local"}),
        ("sa", "A", {"stepping": "local", "accelerator": "none"}),
        ("sa-des", "B", {}),
        ("sa-ddes", "C", {}),
        ("wale", "A", {}),
        ("wale", "C", {}),
        ("vreman", "B", {}),
    ],
)
def test_each_model_with_wall_functions_total_inflow_and_a_sponge(tmp_path, cuda, model, mode, stepping):
    sides = {
        **boundaries("total_inflow", "left"),
        **boundaries("outflow", "right", pressure=0.98, sponge=0.3),
        **boundaries("wall", "bottom", temperature=1.1, wall_function="yes"),
        **boundaries("wall", "top", wall_function="yes"),
        **boundaries("wall", "back"),
        **boundaries("symmetry", "front"),
    }
    layer = {
        "gas": {"viscosity": 1e-4},
        "freestream": {"nu_tilde": 3e-3},
        "turbulence": {"model": model},
        "scheme": {"mode": mode},
        "time": stepping,
    }
    assert_agree(waves(tmp_path, "hex", layer, sides=sides), cuda)


def test_forcing_and_every_measurement(tmp_path, cuda):
    assert_agree(measured_case(tmp_path), cuda)


def test_guard(tmp_path, cuda):
    assert_agree(KINDS_OF_RUN["guarded"](tmp_path), cuda)


def test_single_precision(tmp_path, cuda):
    assert_agree(
        waves(tmp_path, "hex", VISCOUS, {"scheme": {"mode": "B"}}, sides=open_channel("hex")),
        cuda,
        "--precision=single",
        tolerance=2e-5,
    )


def test_events_in_time_with_batches_in_flight(tmp_path, cuda):
    events = {
        "time": {"reverse_at": 0.05},
        "output": {"snapshot_time": 0.04, "history_steps": 7},
        "checkpoint": {"steps": 9},
    }
    assert_agree(waves(tmp_path, "quad", events), cuda)
    assert sorted(p.name for p in tmp_path.glob("cuda/snapshots/*")) == sorted(
        p.name for p in tmp_path.glob("cpu/snapshots/*")
    )


def test_graphs_and_thread_order_do_not_change_the_bits(tmp_path, cuda):
    case = waves(tmp_path, "quad", VISCOUS, sides=open_channel("quad"))
    assert (
        cuda(case, tmp_path / "a").checksum
        == cuda(case, tmp_path / "b", "--no-graphs", env={"STANDIN_SEED": "2"}).checksum
    )


def test_divergence_is_reported_as_on_the_cpu(tmp_path, cuda):
    case = waves(tmp_path, "quad", {"time": {"cfl": 12}})
    assert (
        cuda(case, tmp_path / "out", status=3).done.stderr
        == run(case, tmp_path / "out", "--overwrite", status=3).done.stderr
    )


def test_missing_barrier_is_caught(tmp_path):
    done = run(waves(tmp_path, "quad"), tmp_path / "out", program=BUILD / "tests/mutant-no-barrier", status=99).done
    assert "race in shared memory" in done.stderr


def test_broken_colour_is_caught(tmp_path):
    case = waves(tmp_path, "quad")
    ponente("mesh", case, "--output", tmp_path / "box.h5")
    with h5py.File(tmp_path / "box.h5", "r+") as mesh:
        colours = mesh["faces/colour"]
        colours[np.argmax(colours[:] == 1)] = 0
    done = run(case, tmp_path / "out", settings={"mesh.file": "box.h5"}, program=STANDIN, status=99).done
    assert "race in shared memory" in done.stderr


def test_dropped_upload_is_caught(tmp_path):
    with pytest.raises(AssertionError, match="< 1e-11"):
        assert_agree(waves(tmp_path, "quad"), functools.partial(run, program=BUILD / "tests/mutant-no-upload"))


@pytest.mark.parametrize(
    ("mistake", "outcome"),
    [
        ("none", "no error; value 7"),
        ("fresh-device", "nan"),
        ("fresh-shared", "nan"),
        ("host-reads-device", "the host touched device memory"),
        ("kernel-writes-host", "wrote host memory"),
        ("past-the-end", "out of bounds"),
        ("past-shared", "out of bounds"),
        ("half-barrier", "only some threads"),
        ("too-many-threads", "invalid launch configuration"),
        ("too-much-shared", "invalid argument"),
        ("changed-after-capture", "no error; value 1"),
    ],
)
def test_standin_is_strict(mistake, outcome):
    done = subprocess.run([BUILD / "tests/misuse", mistake], capture_output=True, text=True, check=False)
    assert outcome in done.stdout + done.stderr


def test_no_kernel_spills():
    reports = "".join(path.read_text() for path in BUILD.glob("obj/kernels/cuda/*.ptxas"))
    if not reports:
        pytest.skip("built without nvcc")
    settings = (BUILD / "settings").read_text()
    spills = re.findall(r"(\d+) bytes spill stores, (\d+) bytes spill loads", reports)
    assert len(spills) >= 20
    # The compilers of CUDA 12 keep a few words of the widest kernels in memory, which costs little.
    tuned_for = "release 13" in subprocess.check_output([*re.findall(r"\S*nvcc", settings)[:1], "--version"], text=True)
    assert max(int(count) for pair in spills for count in pair) <= (0 if tuned_for else 128)
    # All but the fluxes of SST, which are built for one block.
    stage_kernels = re.findall(
        r"entry function '\w*(?:11flux_kernel(?!\w*TransportE?4)|15gradient_kernel).*?Used (\d+) registers",
        reports,
        re.DOTALL,
    )
    assert len(stage_kernels) >= 30
    assert max(map(int, stage_kernels)) <= 128  # two blocks of 256 threads on a multiprocessor: a quarter of its 2,048


def test_the_two_precisions_share_no_code_at_link_time():
    """A weak symbol in both would be merged, and one precision would then run the other's code."""
    single, double = (
        set(
            re.findall(
                r" [WV] (.*)", subprocess.check_output(["nm", "-C", BUILD / f"tests/cuda/kernels-{bits}.o"], text=True)
            )
        )
        for bits in (32, 64)
    )
    assert not [name for name in single & double if re.search(r"Fields|Physics|Primitive|Vec3|Flux", name)]


def test_a_job_with_gpus_does_not_fall_back_to_the_cpu(tmp_path):
    case, none = waves(tmp_path, "quad"), {"STANDIN_GPUS": "0"}
    options = {"program": STANDIN, "backend": "auto"}
    for given in ({"CUDA_VISIBLE_DEVICES": "0"}, {"CUDA_VISIBLE_DEVICES": "GPU-1f0"}, {"SLURM_JOB_GPUS": "1"}):
        assert "should have a GPU" in run(case, tmp_path / "out", env=none | given, status=1, **options).done.stderr
    assert (
        "back end: cpu" in run(case, tmp_path / "out", env=none | {"CUDA_VISIBLE_DEVICES": ""}, **options).done.stdout
    )
    assert "back end: cuda" in run(case, tmp_path / "out", "--overwrite", **options).done.stdout


def test_running_out_of_gpu_memory_gives_advice(tmp_path):
    done = run(
        waves(tmp_path, "quad"), tmp_path / "out", program=STANDIN, env={"STANDIN_MEMORY_KB": "50"}, status=1
    ).done
    assert "Use more GPUs" in done.stderr
