"""The folder of a run, finished or not."""

import json
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from tables import InputError, Table, read_own


class Results:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            self.summary: dict[str, Any] = json.loads((folder / "summary.json").read_text())
            self.history = read_own(folder / "history.csv")
        except (OSError, ValueError) as error:
            raise InputError(
                f"{folder} does not hold a run's results ({error}). Give the folder that `ponente run` wrote"
            ) from error

    def tables(self, prefix: str) -> dict[str, Table]:
        """The files PREFIX_NAME.csv, by their names."""
        paths = (path for path in sorted(self.folder.glob(f"{prefix}_*.csv")) if ".until_" not in path.name)
        return {unquote(path.stem[len(prefix) + 1 :]): read_own(path) for path in paths}

    def newest(self, kind: str) -> list[Path]:
        """Of each slice, isosurface or surface: the final one, or else the last of its series."""
        final = sorted(self.folder.glob(f"{kind}*.vtkhdf")) if self.summary["status"] == "finished" else []
        series = {path.stem.rpartition("_")[0]: path for path in sorted(self.folder.glob(f"{kind}s/*.vtkhdf"))}
        return final or list(series.values())

    @property
    def model(self) -> str:
        return str(self.summary["case"].get("turbulence", {}).get("model", "none")).lower()

    @property
    def is_local(self) -> bool:
        return str(self.summary["case"].get("time", {}).get("stepping", "")).lower() == "local"

    @property
    def to_strouhal(self) -> float:
        return float(self.summary["reference_length"] / self.summary["reference_velocity"])

    @property
    def abscissa(self) -> str:
        return "step" if self.is_local else "time"

    @property
    def settled_from(self) -> float:
        """The start of the means if the run has passed it, and else half way."""
        end, start = float(self.history["time"][-1]), self.summary.get("means_start")
        return start if start and start < end else end / 2
