"""The shipped job scripts under a real, private Slurm on loopback. Run by `make test-slurm`, as root; it takes
minutes."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest
from scenarios import walled_case
from support import CASES, ENVIRONMENT, PONENTE, Result, record, run

CONFIGURATION = """\
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={folder}/munge.socket,cred_expire=10
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
GresTypes=gpu
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=2,batch_sched_delay=0
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
NodeName={host} NodeAddr=127.0.0.1 CPUs=16 RealMemory=70000
PartitionName=all Nodes=ALL Default=YES State=UP
"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.5)


@pytest.fixture(scope="module")
def slurm():
    assert os.geteuid() == 0, "slurmd must run as root"
    with tempfile.TemporaryDirectory() as name, contextlib.ExitStack() as daemons:
        folder = Path(name)
        host, ports = socket.gethostname().partition(".")[0], (free_port(), free_port())
        (folder / "slurm.conf").write_text(CONFIGURATION.format(host=host, ports=ports, folder=folder))
        (folder / "munge.key").write_bytes(os.urandom(128))
        (folder / "munge.key").chmod(0o600)
        environment = {
            **ENVIRONMENT,
            "PONENTE_PYTHON": sys.executable,
            "SLURM_CONF": f"{folder}/slurm.conf",
            "PATH": f"{PONENTE.parent}:{os.environ['PATH']}:/usr/sbin",
        }

        def start(*words):
            process = daemons.enter_context(subprocess.Popen(words, env=environment))
            daemons.callback(process.terminate)

        def ask(*words, cwd=None):
            return subprocess.run(
                words, env=environment, cwd=cwd, stdout=subprocess.PIPE, text=True, check=False
            ).stdout.strip()

        files = {"socket": "socket", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
        start(
            "munged", "--foreground", "--force", *(f"--{option}={folder}/munge.{end}" for option, end in files.items())
        )
        wait_for((folder / "munge.socket").exists, 20)
        start("slurmctld", "-D", "-i")
        start("slurmd", "-D")
        wait_for(lambda: ask("sinfo", "-h", "-o", "%t") == "idle", 60)
        yield ask
        ask("scancel", "--user=root")


def submit(slurm, folder, script, *arguments, options=()):
    """This node has no GPU, so the scripts' request for some is overridden."""
    job = slurm("sbatch", "--parsable", "--gpus-per-node=0", *options, CASES / "slurm" / script, *arguments, cwd=folder)
    assert job.isdigit()
    wait_for(lambda: not slurm("squeue", "-h", "-j", job), 900)
    log = (folder / f"slurm-{job}.out").read_text()
    assert "JobState=COMPLETED" in slurm("scontrol", "show", "job", job), log
    return log


def test_mesh_job_and_single_rank_job(slurm, tmp_path):
    case = walled_case(tmp_path)
    assert "preparing" in submit(slurm, tmp_path, "prepare-mesh.sbatch", case)
    assert "preparing" not in submit(slurm, tmp_path, "one-gpu.sbatch", case)
    assert Result(tmp_path / "case.out").checksum == run(case, tmp_path / "whole").checksum


def test_scaling_sweep_and_a_cases_own_script(slurm, tmp_path):
    shutil.copy(CASES / "slurm/plot_scaling.py", tmp_path)
    submit(
        slurm,
        tmp_path,
        "scaling.sbatch",
        "--cells=4096",
        "--modes=A",
        "--steps=1",
        options=("--nodes=1", "--ntasks-per-node=2"),
    )
    assert [path.name for path in sorted(tmp_path.glob("scaling-*/*"))] == ["1.json", "2.json", "scaling.png"]
    copy = shutil.copytree(CASES, tmp_path / "cases", ignore=shutil.ignore_patterns(".ponente"))
    small = ("--set=time.steps=5", "--set=mesh.parameters.outward=32")
    assert "finished at step 5" in submit(slurm, copy / "rae2822", "../rae2822/job.sbatch", *small)


def test_job_is_signalled_checkpointed_requeued_and_finished(slurm, tmp_path):
    case = walled_case(tmp_path)
    # Slurm sends the signal 5 to 35 s into these jobs, so the run is sized to take well over that even on two ranks.
    pace = run(case, tmp_path / "pace", settings={"time.steps": 1000}).summary["loop_seconds"] / 1000
    steps = int(100 / pace)
    options = ("--nodes=1", "--ntasks-per-node=2", "--time=2", "--signal=USR1@85")
    log = submit(
        slurm, tmp_path, "many-nodes.sbatch", case, f"--set=time.steps={steps}", "--backend=cpu", options=options
    )
    record("Slurm", f"{log.count('stopped by')} requeues\n{log}")
    assert log.count("stopped by SIGUSR1") == log.count("continuing from") >= 1
    result, whole = Result(tmp_path / "case.out"), run(case, tmp_path / "whole", settings={"time.steps": steps})
    assert (result.summary["status"], result.summary["ranks"]) == ("finished", 2)
    assert result.checksum == whole.checksum
    assert result.text("history.csv") == whole.text("history.csv")
