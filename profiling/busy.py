"""Two threads against one, while two other processes keep the same two cores busy."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import VISCOUS_B, box_arguments, time_run

REPEATS = 3


def main() -> None:
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    rivals = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(2)]
    try:
        with tempfile.TemporaryDirectory() as folder:
            for side, steps in ((16, 500), (48, 20)):
                totals = {1: 0.0, 2: 0.0}
                for threads in (1, 2) * REPEATS:
                    summary = time_run(Path(folder), box_arguments(side, VISCOUS_B), steps, threads)
                    totals[threads] += summary["loop_seconds"]
                print(f"{side**3} cells: two threads take {totals[2] / totals[1]:.2f} times as long as one")
    finally:
        for rival in rivals:
            rival.kill()


if __name__ == "__main__":
    main()
