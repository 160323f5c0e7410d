"""Runs the validation cases, and prints what they give beside the published figures."""

import argparse
import subprocess
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[2] / "host/report"))

import boxes
import channel
import cylinders
import duals
import plates
import resolved
import shocks
from common import Validation

CHECKS = {
    check.__name__.replace("_", "-"): check
    for check in (
        shocks.forward_step,
        boxes.isotropic_turbulence,
        boxes.taylor_green,
        plates.laminar_plate,
        plates.turbulent_plate,
        resolved.implicit_plate,
        resolved.bump,
        resolved.naca0012,
        resolved.rae2822_resolved,
        plates.des_plate,
        cylinders.laminar_cylinder,
        boxes.decaying_turbulence,
        boxes.transition,
        shocks.onera_m6,
        shocks.rae2822,
        cylinders.cylinder,
        cylinders.cylinder_des,
        cylinders.cylinder_tone,
        cylinders.square_cylinder,
        channel.supersonic_channel,
        channel.modelled_channel,
        channel.turbulent_inlet,
        duals.dual_vortex,
        duals.dual_plate,
        duals.dual_wing,
    )
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"all, unless some are chosen from: {', '.join(CHECKS)}")
    parser.add_argument("--folder", type=Path, required=True, help="for the runs and the plots")
    arguments = parser.parse_args()
    for name in set(arguments.cases) - set(CHECKS):
        parser.error(f"there is no case {name}; choose from: {', '.join(CHECKS)}")
    validation = Validation(arguments.folder.resolve())
    for name in arguments.cases or CHECKS:
        try:
            CHECKS[name](validation)
        except subprocess.CalledProcessError as error:
            validation.holds(name, f"exit status {error.returncode}", "a finished run", condition=False)
    print("\n| Figure | Ponente | Published, or limit | |\n|---|---|---|---|")
    for row in validation.rows:
        print(f"| {' | '.join(row)} |")
    verdicts = [row[3] for row in validation.rows]
    print(
        f"\n{verdicts.count('pass')} passed, {verdicts.count('FAIL')} failed, "
        f"{verdicts.count('skipped')} skipped. Plots are in {arguments.folder}"
    )
    return int("FAIL" in verdicts)


if __name__ == "__main__":
    sys.exit(main())
