"""Plots a folder of `ponente bench --json` results, as FOLDER/scaling.png. Usage: plot_scaling.py FOLDER"""

import json
import sys
from pathlib import Path

from matplotlib.figure import Figure


def plot(folder: Path) -> None:
    runs = sorted((json.loads(path.read_text()) for path in folder.glob("*.json")), key=lambda run: run["ranks"])
    if not runs:
        sys.exit(f"{folder} has no results of `ponente bench --json`")
    ranks = [run["ranks"] for run in runs]
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    total, efficiency = figure.subplots(1, 2)
    for index, first in enumerate(runs[0]["results"]):
        rates = [run["results"][index]["cell_updates_per_second_per_rank"] for run in runs]
        total.loglog(ranks, [count * rate for count, rate in zip(ranks, rates, strict=True)], "o-", label=first["mode"])
        efficiency.semilogx(ranks, [rate / rates[0] for rate in rates], "o-")
    for axes, label in ((total, "cell updates a second"), (efficiency, "efficiency")):
        axes.minorticks_off()
        axes.set_xticks(ranks, [str(count) for count in ranks])
        axes.set(xlabel="ranks", ylabel=label)
        axes.grid(alpha=0.3)
    efficiency.set_ylim(0, 1.1)
    total.legend()
    figure.suptitle(f"{runs[0]['scaling']} scaling, {runs[0]['backend']}, {runs[0]['precision']} precision")
    figure.savefig(folder / "scaling.png", dpi=110)
    print(f"picture: {folder / 'scaling.png'}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    plot(Path(sys.argv[1]))
