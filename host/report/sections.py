"""What the page says, from top to bottom."""

import field
import matplotlib as mpl
import numpy as np
from page import Page
from plots import References, curves, spectra
from results import Results
from signals import estimate, peak_frequency
from tables import Table, read_own

FEWEST_SAMPLES = 16
MOST_TABLES = 12


def add_overview(page: Page, results: Results) -> None:
    s, history = results.summary, results.history
    rows = [("status", s["status"] + (f": {s['message']}" if "message" in s else "")), ("cells", f"{s['cells']:,.0f}")]
    if len(history["step"]):
        rows.append(
            (
                "reached",
                f"step {history['step'][-1]:,.0f}" + ("" if results.is_local else f", t = {history['time'][-1]:.6g}"),
            )
        )
    if "steady" in s:
        rows.append(("steady", "yes" if s["steady"] else "not yet"))
    rows.append(
        (
            "ran on",
            (
                f"{s['backend']} ({s['device']}), {s['ranks']} rank(s) of "
                f"{s['threads']} thread(s), {s['precision']} precision"
            ),
        )
    )
    if cost := s["ns_per_cell_stage"]:
        rate = 1e9 / cost / s["ranks"]
        rows.append(("throughput", f"{cost:.3g} ns per cell and stage; {rate:.3g} cell updates a second on each rank"))
    page.table([*rows, ("guarded cells", f"{s['guarded_cells']:,.0f}"), ("version", s["version"])])


def add_field(page: Page, results: Results, chosen: str | None) -> None:
    page.heading("Field")
    try:
        cuts = field.field_cuts(results)
    except (OSError, KeyError) as error:
        page.paragraph(f"There is no picture: {error}.")
        return
    body = field.body_bounds(results)
    for cut in cuts[:MOST_TABLES]:
        shocked = cut.fields["mach"].max() > 1 and np.ptp(cut.fields["density"]) > 0.5 * cut.fields["density"].mean()
        second = next(name for name in ("eddy_viscosity", "density" if shocked else "pressure") if name in cut.fields)
        for name in [chosen] if chosen else ["mach", second]:
            page.figure(field.draw(cut, name, body), f"{name}, from {cut.caption}")
    surface = results.folder / "surface.vtkhdf"
    if surface.exists() and results.tables("section"):
        page.figure(field.draw(field.polygons_of(field.open_grid(surface), surface.name), "cp"), "cp on the surface")


def add_forces(page: Page, results: Results, references: References) -> None:
    history, parts = results.history, results.tables("forces")
    page.heading("Forces")
    page.figure(curves(history, results.abscissa, ["cl", "cd"], references), "Lift and drag of all solid boundaries")
    averaged = not results.is_local and (history["time"] >= results.settled_from).sum() >= FEWEST_SAMPLES

    def cell(table: Table, name: str) -> str:
        late = table["time"] >= results.settled_from
        if not averaged or late.sum() < 2:
            return f"{table[name][-1]:.5g}"
        found = estimate(table["time"][late], table[name][late])
        return f"{found.mean:.4g} ± {found.error:.1g}"

    names = ("cl", "cd", "cd_pressure", "cd_friction", "cmx", "cmy", "cmz")
    rows = [
        [boundary, *(cell(table, name) for name in names)] for boundary, table in parts.items() if len(table["time"])
    ]
    page.table([["all", cell(history, "cl"), cell(history, "cd")], *rows], ["boundary", *names])
    if not averaged:
        page.paragraph("These are the latest values.")
        return
    late = history["time"] >= results.settled_from
    time, lift = history["time"][late], history["cl"][late]
    to_strouhal = results.summary["reference_length"] / results.summary["reference_velocity"]
    page.paragraph(
        f"Means from t = {time[0]:.4g} to {time[-1]:.4g}, with standard "
        f"errors that allow for correlation in time. The lift's "
        f"RMS about its mean is {lift.std():.3g}, and its spectrum peaks at a "
        f"Strouhal number of {peak_frequency(time, lift) * to_strouhal:.3g}."
    )
    page.figure(spectra(time, {"cl": lift, "cd": history["cd"][late]}, to_strouhal), "Spectra over the same time")


def widest_axis(table: Table) -> str:
    extents = {axis: float(np.ptp(table[axis])) for axis in "xyz" if axis in table}
    return "x" if extents.get("x", 0) > 0.2 * max(extents.values()) else max(extents, key=lambda axis: extents[axis])


def varying(table: Table, names: tuple[str, ...]) -> list[str]:
    """The means where there are some, and none that is constant unless all are."""
    present = [f"mean_{name}" if f"mean_{name}" in table else name for name in names]
    present = [name for name in present if name in table]
    return [name for name in present if np.ptp(table[name]) > 0] or present[:1]


def add_tables(page: Page, results: Results, references: References) -> None:
    flow = ("velocity_x", "velocity_y", "velocity_z", "density", "pressure", "temperature")
    stresses = tuple(f"reynolds_stress_{part}" for part in ("xx", "yy", "zz", "xy"))
    kinds = {
        "section": ("Sections", ("cp", "cf")),
        "surface": ("Surfaces", ("cp", "cf", "y_plus")),
        "profile": ("Mean profiles", ("velocity_x", "temperature", *stresses)),
        "line": ("Lines", flow),
    }
    for kind, (title, names) in kinds.items():
        tables = {name: table for name, table in results.tables(kind).items() if len(next(iter(table.values())))}
        if tables:
            page.heading(title if len(tables) <= MOST_TABLES else f"{title} (the first {MOST_TABLES} of {len(tables)})")
        for name, table in list(tables.items())[:MOST_TABLES]:
            x = "x_c" if kind == "section" else widest_axis(table)
            page.figure(
                curves(table, x, varying(table, names), references, scattered=kind in ("section", "surface")), name
            )


def compose(results: Results, chosen_field: str | None, references: References) -> str:
    mpl.rcParams.update({"font.size": 9})
    history, probes = results.history, results.folder / "probes.csv"
    page = Page(f"Ponente: {results.summary['case_file']}")
    add_overview(page, results)
    add_field(page, results, chosen_field)
    if len(history["step"]):
        page.heading("History")
        names = ["residual", "kinetic_energy", "enstrophy", "mass", "total_energy", "dt"]
        page.figure(curves(history, results.abscissa, names[: 3 if results.is_local else 6], references), "history.csv")
        if "cl" in history:
            add_forces(page, results, references)
    if probes.exists():
        table = read_own(probes)
        page.heading("Probes")
        names = [name for name in table if name.endswith(("_u", "_v", "_pressure"))][:MOST_TABLES]
        page.figure(curves(table, results.abscissa, names, references), "probes.csv")
    add_tables(page, results, references)
    page.heading("Case")
    page.table(
        (f"[{section}]", ";  ".join(f"{key} = {value}" for key, value in keys.items()))
        for section, keys in results.summary["case"].items()
    )
    return page.html()
