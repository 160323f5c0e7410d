"""What would hang or starve a job on real GPUs, on a stand-in that is as unforgiving."""

import re
import shutil
import subprocess

import pytest
from scenarios import VISCOUS, waves
from support import ENVIRONMENT, ROOT, STANDIN, boundaries, periodic, run


@pytest.mark.parametrize(
    ("fault", "at", "message"),
    [
        ("STANDIN_LINK_FAILS_AT", 90, "NCCL failed"),
        ("STANDIN_LINK_HANGS_AT", 90, "no answer from the other GPUs"),
        ("STANDIN_KERNEL_FAULTS_AT", 260, "illegal memory access"),
    ],
)
def test_a_fault_ends_the_job_and_the_run_continues_later(tmp_path, fault, at, message):
    case = waves(tmp_path, "quad", {"checkpoint": {"steps": 5}})
    env = {fault: str(at), "PONENTE_TIMEOUT": "8" if "HANGS" in fault else "600"}
    broken = run(case, tmp_path / "out", program=STANDIN, ranks=2, env=env, status=1, prefix=("timeout", "60"))
    assert message in broken.done.stderr
    resumed = run(case, tmp_path / "out", "--restart", program=STANDIN)
    assert "continuing from" in resumed.done.stdout
    assert resumed.checksum == run(case, tmp_path / "whole", program=STANDIN).checksum


def test_the_environment_is_not_read_while_nccl_starts(tmp_path):
    case = waves(tmp_path, "quad", {"time": {"steps": 0}})
    assert "getenv" not in run(case, tmp_path / "out", program=STANDIN, ranks=2, status=None).done.stderr


@pytest.mark.parametrize("flags", [(), ("--no-graphs",)])
def test_kernels_are_loaded_and_peers_connected_beforehand_even_after_a_restart(tmp_path, flags):
    extras = {"forcing": {"direction": "x"}, "means": {"start": 0}, "probe.p": {"at": "0.5, 0.5, 0"}}
    case = waves(tmp_path, "quad", VISCOUS, extras, {"time": {"steps": 3}})
    run(case, tmp_path / "out", *flags, program=STANDIN, ranks=2)
    later = run(case, tmp_path / "out", "--restart", *flags, settings={"time.steps": 6}, program=STANDIN, ranks=2)
    assert later.summary["steps"] == 6


def moving_wall(folder, speed, steps):
    sides = {**periodic("x"), **boundaries("wall", "bottom"), **boundaries("wall", "top", u=speed)}
    layer = {"time": {"steps": steps}, "output": {"history_steps": 20}}
    return waves(folder, "quad", {"gas": {"viscosity": 0.01}}, layer, sides=sides)


def test_a_boundary_that_uses_t_keeps_the_queue_full(tmp_path):
    case = moving_wall(tmp_path, "0.2 * sin(9 * t + 6 * x)", 100)
    result = run(case, tmp_path / "gpu", program=STANDIN, env={"STANDIN_COUNT_DRAINS": "1"})
    assert int(re.search(r"ran dry (\d+) times", result.done.stderr)[1]) <= 5
    assert result.primitives() == pytest.approx(run(case, tmp_path / "cpu").primitives(), abs=1e-11)


@pytest.mark.parametrize("speed", ["t > 0.35 ? 0.3 * t : 0", "0.2 * sqrt(0.9 - t)"], ids=["a jump", "undefined later"])
def test_a_formula_that_cannot_be_forecast_is_evaluated_at_each_step(tmp_path, speed):
    case = moving_wall(tmp_path, speed, 40)
    whole = run(case, tmp_path / "gpu", program=STANDIN)
    assert whole.primitives() == pytest.approx(run(case, tmp_path / "cpu").primitives(), abs=1e-11)
    run(case, tmp_path / "parts", settings={"time.steps": 13}, program=STANDIN, ranks=2)
    assert run(case, tmp_path / "parts", "--restart", program=STANDIN).checksum == whole.checksum


def gpu_report(folder, program, **env):
    """With nothing on the path but the shell's own tools, and those in the folder."""
    (folder / "bin").mkdir(exist_ok=True)
    for name in ("bash", "mktemp", "rm", "tee", "timeout", "grep", "cat", "date", "env", "orted", "ssh"):
        if shutil.which(name):
            (folder / "bin" / name).symlink_to(shutil.which(name))
    env = {**ENVIRONMENT, "PATH": str(folder / "bin"), "PONENTE": str(program), **env}
    command = [ROOT / "profiling/gpu_report.sh", folder]
    status = subprocess.run(command, env=env, capture_output=True, check=False).returncode
    return status, (folder / "gpu-report.txt").read_text()


def test_gpu_report_names_what_it_skips_and_goes_on_after_a_failure(tmp_path):
    program = tmp_path / "ponente"
    program.write_text(f'#!/bin/sh\n[ "$1" = bench ] && echo "asked: $*" || exec {STANDIN} "$@"\n')
    program.chmod(0o755)
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/ncu").write_text("#!/bin/sh\necho no permission for counters; exit 7\n")
    (tmp_path / "bin/ncu").chmod(0o755)
    status, report = gpu_report(tmp_path, program)
    assert status == 1
    assert "ok       selftest\n" in report
    assert "asked: bench --backend cuda --cells 8e6 --precision single" in report
    assert "skipped  selftest under racecheck: compute-sanitizer was not found" in report
    assert report.count("FAILED   Nsight Compute") == report.count("no permission for counters") == 2


def test_gpu_report_without_a_gpu(tmp_path):
    status, report = gpu_report(tmp_path, STANDIN, STANDIN_GPUS="0")
    assert status == 1
    assert "there is no GPU" in report
