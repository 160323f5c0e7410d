"""No lost run: checkpoints, signals, kills, and disks that fail."""

import contextlib
import os
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
from meshes import Box
from scenarios import KINDS_OF_RUN, VISCOUS, walled_case, waves
from support import ENVIRONMENT, PONENTE, STANDIN, Result, command, record, run, settings_flags

ENDLESS = {"time.steps": 10**9}


def assert_same_run(result, unbroken):
    assert result.checksum == unbroken.checksum
    assert result.summary["guarded_cells"] == unbroken.summary["guarded_cells"]
    for table in unbroken.folder.glob("*.csv"):
        assert result.text(table.name) == table.read_text()


@pytest.mark.parametrize(("program", "kind"), [*((PONENTE, kind) for kind in KINDS_OF_RUN), (STANDIN, "guarded")])
def test_stop_on_three_ranks_and_continue_on_two(tmp_path, program, kind):
    case = KINDS_OF_RUN[kind](tmp_path)
    run(case, tmp_path / "out", settings={"time.steps": 7}, program=program, ranks=3)
    resumed = run(case, tmp_path / "out", "--restart", program=program, ranks=2)
    assert "step 7," in resumed.done.stdout
    assert_same_run(resumed, run(case, tmp_path / "whole", program=program))


@pytest.mark.parametrize("precision", ["double", "single"])
def test_restart_at_every_step_with_events_in_time(tmp_path, precision):
    events = {"time": {"steps": None, "end": 0.1, "reverse_at": 0.05}, "output": {"snapshot_time": 0.025}}
    case, flag = waves(tmp_path, "quad", VISCOUS, events), f"--precision={precision}"
    whole = run(case, tmp_path / "whole", flag)
    for steps in range(whole.summary["steps"] + 2):
        resumed = run(case, tmp_path / "out", "--restart", flag, settings={"time.steps": steps})
    assert_same_run(resumed, whole)
    assert np.array_equal(resumed.field("density", "snapshots.vtkhdf"), whole.field("density", "snapshots.vtkhdf"))


def test_restart_in_another_precision_or_with_another_free_stream(tmp_path):
    case = waves(tmp_path, "quad", {"scheme": {"mode": "A"}, "time": {"dt": 0.005}})
    expected = run(case, tmp_path / "whole").primitives()
    run(case, tmp_path / "out", settings={"time.steps": 5})
    run(case, tmp_path / "out", "--restart", "--precision=single", settings={"time.steps": 10})
    resumed = run(case, tmp_path / "out", "--restart", settings={"freestream.pressure": 3})
    assert resumed.primitives() == pytest.approx(expected, abs=1e-5)


@contextlib.contextmanager
def started(case, folder, settings, ranks=1, env=None):
    flags = settings_flags({"output.precision": "double", **settings})
    arguments = command("run", case, "--output", folder, "--restart", "--backend=cpu", *flags, ranks=ranks)
    # Killed ranks leave their shared-memory files behind, so those go where pytest cleans up.
    environment = {**ENVIRONMENT, "OMPI_MCA_btl_vader_backing_directory": str(case.parent), **(env or {})}
    with subprocess.Popen(
        arguments, env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, start_new_session=True
    ) as process:
        try:
            yield process
        finally:
            kill_session(process.pid)


def members_of(session):
    members = []
    for entry in Path("/proc").iterdir():
        with contextlib.suppress(ValueError, OSError):
            if os.getsid(int(entry.name)) == session:
                members.append(int(entry.name))
    return sorted(members)


def kill_session(session):
    for member in members_of(session):
        with contextlib.suppress(ProcessLookupError):
            os.kill(member, signal.SIGKILL)


def wait_until(condition, process):
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None
        assert time.monotonic() < deadline
        time.sleep(0.0003)


def rows_in(folder):
    return (folder / "history.csv").read_text().count("\n") if (folder / "history.csv").exists() else 0


def assert_continues_like_an_unbroken_run(case, stopped):
    assert stopped.summary["status"] == "stopped"
    assert stopped.history["step"][-1] == stopped.summary["steps"]
    further = {"time.steps": stopped.summary["steps"] + 9}
    resumed = run(case, stopped.folder, "--restart", settings=further)
    assert f"step {further['time.steps'] - 9}," in resumed.done.stdout
    assert_same_run(resumed, run(case, case.parent / "whole", settings=further))


@pytest.mark.parametrize(("name", "ranks"), [("SIGUSR1", 1), ("SIGTERM", 1), ("SIGINT", 1), ("SIGUSR1", 3)])
def test_signal_gives_a_checkpoint_and_status_75(tmp_path, name, ranks):
    case = walled_case(tmp_path)
    with started(case, tmp_path / "out", ENDLESS, ranks) as process:
        wait_until(lambda: rows_in(tmp_path / "out") > 3, process)
        os.kill(members_of(process.pid)[-1], signal.Signals[name])  # one rank is enough
        assert process.wait(60) == 75
    assert Result(tmp_path / "out").summary["message"] == name
    assert_continues_like_an_unbroken_run(case, Result(tmp_path / "out"))


@pytest.mark.parametrize("limit", ["--max-time", "Slurm"])
def test_time_limit_gives_a_checkpoint_and_status_75(tmp_path, limit):
    case = walled_case(tmp_path)
    flags, env = (
        (["--max-time=00:00:01"], {})
        if limit == "--max-time"
        else ([], {"SLURM_JOB_END_TIME": str(int(time.time()) + 3)})
    )
    stopped = run(case, tmp_path / "out", *flags, settings={**ENDLESS, "checkpoint.minutes": 0.002}, env=env, status=75)
    assert limit in stopped.done.stdout
    assert_continues_like_an_unbroken_run(case, stopped)


def test_checkpoints_by_wall_time_and_one_writer_for_a_folder(tmp_path):
    case = walled_case(tmp_path)
    with started(case, tmp_path / "out", {**ENDLESS, "checkpoint.minutes": 0.002}) as process:
        wait_until((tmp_path / "out/checkpoint.previous.h5").exists, process)
        assert "another run is writing" in run(case, tmp_path / "out", "--overwrite", status=2).done.stderr
        assert process.poll() is None
    assert "continuing from" in run(case, tmp_path / "out", "--restart").done.stdout


def test_fifty_kills_lose_nothing(tmp_path):
    case, folder, random = waves(tmp_path, "quad", VISCOUS, counts=(32, 24)), tmp_path / "out", np.random.default_rng(1)
    settings = {"time.steps": 12000, "output.snapshot_steps": 400}
    unfinished, during_checkpoint, most_rows = folder / "checkpoint.h5.part", 0, 0
    for kill in range(50):
        with started(case, folder, {**settings, "checkpoint.steps": 20}, ranks=(1, 1, 2, 3)[kill % 4]) as process:
            if kill % 5:
                wait_until(lambda rows=most_rows: rows_in(folder) > rows + 4, process)
            if kill % 5 in (1, 2):
                wait_until(unfinished.exists, process)
            else:
                time.sleep(random.uniform(0, 0.05))
            assert process.poll() is None
            os.kill(process.pid, signal.SIGKILL)
        during_checkpoint += kill % 5 != 0 and unfinished.exists()
        most_rows = max(most_rows, rows_in(folder))
    record("kills during a checkpoint", during_checkpoint)
    assert during_checkpoint >= 3
    resumed, whole = run(case, folder, "--restart", settings=settings), run(case, tmp_path / "whole", settings=settings)
    assert "continuing from" in resumed.done.stdout
    assert_same_run(resumed, whole)
    assert np.array_equal(resumed.field("density", "snapshots.vtkhdf"), whole.field("density", "snapshots.vtkhdf"))
    assert not list(folder.rglob("*.part"))


@pytest.fixture
def interrupted(tmp_path):
    """A case, its unbroken run, and a folder with checkpoints at steps 5 and 10."""
    case = walled_case(tmp_path)
    run(case, tmp_path / "out", settings={"time.steps": 10, "checkpoint.steps": 5})
    return case, run(case, tmp_path / "whole"), tmp_path / "out"


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("damage", ["empty", "truncated", "flipped"])
def test_damaged_checkpoint_falls_back_to_the_one_before(interrupted, damage, ranks):
    case, whole, folder = interrupted
    good = (folder / "checkpoint.h5").read_bytes()
    damaged = {"empty": b"", "truncated": good[:-100], "flipped": good[:-100] + bytes([good[-100] ^ 1]) + good[-99:]}[
        damage
    ]
    (folder / "checkpoint.h5").write_bytes(damaged)
    resumed = run(case, folder, "--restart", ranks=ranks)
    assert resumed.done.stderr.count("checkpoint.h5 is damaged") == 1
    assert_same_run(resumed, whole)
    with h5py.File(folder / "checkpoint.previous.h5") as previous:
        assert previous.attrs["step"] == 5


def test_no_flipped_bit_of_the_header_changes_the_result(interrupted):
    case, whole, folder = interrupted
    good = (folder / "checkpoint.h5").read_bytes()
    for at in range(0, 2100, 37):
        copy = shutil.copytree(folder, folder.parent / f"copy{at}")
        (copy / "checkpoint.h5").write_bytes(good[:at] + bytes([good[at] ^ 1 << at % 8]) + good[at + 1 :])
        assert_same_run(run(case, copy, "--restart"), whole)


def contents_of(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_unusable_checkpoints_are_refused_and_nothing_is_touched(interrupted):
    case, _, folder = interrupted
    before = contents_of(folder)
    Box("hex", (14, 10, 10), jitter=0.1, seed=5).write(case.parent / "other.msh")
    assert (
        "of another mesh"
        in run(case, folder, "--restart", settings={"mesh.file": "other.msh"}, ranks=2, status=2).done.stderr
    )
    assert contents_of(folder) == before
    with h5py.File(folder / "checkpoint.h5", "r+") as checkpoint:
        checkpoint.attrs.modify("version", 99)
    assert "newer Ponente" in run(case, folder, "--restart", status=2).done.stderr
    for name in ("checkpoint.h5", "checkpoint.previous.h5"):
        (folder / name).write_bytes(before[name][:3000])
    before = contents_of(folder)
    assert run(case, folder, "--restart", status=2).done.stderr.count("is damaged") == 2
    assert contents_of(folder) == before


def assert_fails_and_then_continues(interrupted, message, repair=lambda: None, **options):
    case, whole, folder = interrupted
    before = (folder / "checkpoint.h5").read_bytes()
    assert run(case, folder, "--restart", status=1, **options).done.stderr.count(message) == 1
    assert (folder / "checkpoint.h5").read_bytes() == before
    repair()
    assert_same_run(run(case, folder, "--restart"), whole)


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("free_bytes", [0, 20000])
def test_full_disk(interrupted, ranks, free_bytes):
    case, whole, folder = interrupted
    disk = folder.parent / "disk"
    disk.mkdir()
    if subprocess.run(
        ["mount", "-t", "tmpfs", "-o", "size=2m", "tmpfs", disk], capture_output=True, check=False
    ).returncode:
        pytest.skip("mounting a small file system needs root")
    try:
        folder = shutil.copytree(folder, disk / "out")
        (disk / "filler").write_bytes(bytes(shutil.disk_usage(disk).free - free_bytes))
        assert_fails_and_then_continues((case, whole, folder), "No space left", (disk / "filler").unlink, ranks=ranks)
    finally:
        subprocess.run(["umount", disk], check=True)


def test_file_size_limit(interrupted):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (30000, 30000))

    assert_fails_and_then_continues(interrupted, "File too large", preexec_fn=limit)


@pytest.mark.parametrize("ranks", [1, 2])
def test_unwritable_folder(interrupted, ranks):
    folder = interrupted[2]
    folder.chmod(0o555)
    as_anyone = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] if os.geteuid() == 0 else []
    assert_fails_and_then_continues(
        interrupted, "Permission denied", lambda: folder.chmod(0o755), prefix=as_anyone, ranks=ranks
    )


def test_a_run_that_went_on_past_its_end_leaves_no_old_file_as_current(tmp_path):
    case = walled_case(tmp_path)
    run(case, tmp_path / "out")
    stopped = run(case, tmp_path / "out", "--restart", "--max-time=00:00:01", settings=ENDLESS, status=75)
    assert not [*stopped.folder.glob("*.vtkhdf"), *stopped.folder.glob("surface_*")]
    assert (stopped.folder / "earlier/final.vtkhdf").exists()
    onward = {"initial.from": "out", "time.steps": 0} | {
        f"initial.{key}": "" for key in ("density", "u", "v", "w", "pressure")
    }
    taken = run(case, tmp_path / "next", settings=onward)
    newest = run(case, tmp_path / "out", "--restart", settings={"time.steps": 0})
    assert newest.summary["steps"] > 20
    assert taken.primitives() == pytest.approx(newest.primitives(), abs=1e-13)
