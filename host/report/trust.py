"""Whether a turbulent run can be believed: y+, where it is an LES, and how much of the turbulence it resolves."""

import field
import numpy as np
from page import Page
from results import Results
from tables import Array

YOSHIZAWA = 0.094  # nu_t = 0.094 Delta sqrt(k)


def add_walls(page: Page, results: Results) -> None:
    rows = []
    for name, table in results.tables("surface").items():
        keys: dict[str, object] = next(
            (
                keys
                for section, keys in results.summary["case"].items()
                if section.lower() == f"boundary.{name.lower()}"
            ),
            {},
        )
        y_plus = table.get("y_plus", np.zeros(1))
        if not y_plus.any():
            continue
        given = {str(keys.get(key, "no")).lower() for key in ("wall_model", "wall_function")}
        resolved, high = given <= {"no", "none", "false", "off", "0"}, np.percentile(y_plus, 95)
        verdict = "modelled" if not resolved else "resolved" if high < 3 else "too coarse: refine it, or set wall_model"
        rows.append([name, f"{np.median(y_plus):.3g}", f"{high:.3g}", f"{y_plus.max():.3g}", verdict])
    if rows:
        page.table(rows, ["wall", "median y+", "95% are below", "largest", ""])


def resolved_share(cut: field.Polygons, speed: float) -> Array:
    """NaN where there is next to no turbulence. Each cell's width is taken from its outline in the cut."""
    width = np.array([np.linalg.norm(np.ptp(cut.points[corners], axis=0)) for corners in cut.corners]) / np.sqrt(2)
    resolved = np.maximum(cut.fields["reynolds_stress"][:, :3].sum(axis=1) / 2, 0)
    viscosity = cut.fields["mean_eddy_viscosity"] / cut.fields["mean_density"]
    modelled = cut.fields.get("k", (viscosity / (YOSHIZAWA * np.maximum(width, 1e-30))) ** 2)
    total = resolved + modelled
    return np.where(total > (0.02 * speed) ** 2, resolved / np.maximum(total, 1e-30), np.nan)


def add_trust(page: Page, results: Results, cuts: list[field.Polygons]) -> None:
    if results.model == "none":
        return
    page.heading("Resolution")
    add_walls(page, results)
    for cut in cuts[:1] if results.model not in ("sa", "sst") else []:
        body = field.body_bounds(results)
        if "les_region" in cut.fields:
            page.figure(field.draw(cut, "les_region", body), "Where the model is an LES (1), and where RANS (0)")
        if "reynolds_stress" not in cut.fields:
            page.paragraph("The resolved share of the turbulent energy needs [means], and a finished run.")
            continue
        share = cut.fields["resolved share"] = resolved_share(cut, results.summary["reference_velocity"])
        if np.isnan(share).all():
            page.paragraph("There is no turbulence in this plane, resolved or modelled.")
            continue
        page.figure(
            field.draw(cut, "resolved share", body),
            "The resolved share of the turbulent energy, where there is some. "
            f"Its median is {np.nanmedian(share):.2f}; an LES should have 0.8 or more",
        )
