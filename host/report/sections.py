"""What the page says, from top to bottom."""

import field
import matplotlib as mpl
import numpy as np
import scene
from noise import add_noise
from page import Page
from plots import References, curves, spectra
from results import Results
from signals import estimate, peak_frequency
from tables import Table, read_own
from trust import add_trust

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
    if spent := {part.replace("_", "-"): seconds for part, seconds in s.get("wall_seconds", {}).items() if seconds}:
        rows.append(("wall time", ", ".join(f"{part} {seconds:.3g} s" for part, seconds in spent.items())))
    rows += [("guarded cells", f"{s['guarded_cells']:,.0f}"), ("version", s["version"])]
    rows += [("warning", text) for text in s.get("warnings", [])]
    page.table([*rows, *(("note on the mesh", text) for text in s.get("mesh_notes", []))])


def add_field(page: Page, results: Results, chosen: str | None) -> list[field.Polygons]:
    page.heading("Field")
    try:
        cuts = field.field_cuts(results)
    except (OSError, KeyError) as error:
        page.paragraph(f"There is no picture: {error}.")
        return []
    body = field.body_bounds(results)
    for cut in cuts[:MOST_TABLES]:
        shocked = cut.fields["mach"].max() > 1 and np.ptp(cut.fields["density"]) > 0.5 * cut.fields["density"].mean()
        second = next(name for name in ("eddy_viscosity", "density" if shocked else "pressure") if name in cut.fields)
        for name in [chosen] if chosen else ["mach", second]:
            page.figure(field.draw(cut, name, body), f"{name}, from {cut.caption}")
    surface = results.folder / "surface.vtkhdf"
    if surface.exists() and results.tables("section"):
        page.figure(field.draw(field.polygons_of(field.open_grid(surface), surface.name), "cp"), "cp on the surface")
    return cuts


def add_scenes(page: Page, results: Results) -> None:
    up, walls = "xyz".index(results.summary.get("lift_axis", "y")), results.newest("surface")
    isosurfaces = results.newest("isosurface")[:MOST_TABLES]
    for path in [*isosurfaces, *(walls if (results.folder / "surfaces").exists() else [])]:
        try:
            if path in isosurfaces:
                body = scene.read_surface(walls[0], "cp") if walls else None
                figure = scene.draw(scene.read_surface(path, "velocity"), "speed", up, body)
            elif len((surface := scene.read_surface(path, "cp")).values):
                figure = scene.draw(surface, "cp", up)
            else:
                continue
            page.figure(figure, path.name)
        except (OSError, KeyError) as error:
            page.paragraph(f"There is no picture of {path.name}: {error}.")


def add_probes(page: Page, results: Results, references: References) -> None:
    table = read_own(results.folder / "probes.csv")
    page.heading("Probes")
    names = [name for name in table if name.endswith(("_u", "_v", "_pressure"))][:MOST_TABLES]
    page.figure(curves(table, results.abscissa, names, references), "probes.csv")
    late = table["time"] >= results.settled_from
    if not results.is_local and late.sum() >= FEWEST_SAMPLES:
        signals = {name: table[name][late] for name in names}
        page.figure(spectra(table["time"][late], signals, results.to_strouhal), "Spectra at the probes")


def add_flows(page: Page, results: Results) -> None:
    names = ("mass_flow", "total_pressure", "pressure", "mach")
    flows = {name: table for name, table in results.tables("flow").items() if len(table["time"])}
    if len(flows) > 1:
        page.heading("Open boundaries")
        rows = ([boundary, *(f"{table[name][-1]:.6g}" for name in names)] for boundary, table in flows.items())
        page.table(rows, ["latest values", *names])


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

    names: tuple[str, ...] = ("cl", "cd", "cd_pressure", "cd_friction", "cmx", "cmy", "cmz")
    names += ("torque", "power") * (
        "rotation" in results.summary["case"] and all("torque" in t for t in parts.values())
    )
    rows = [
        [boundary, *(cell(table, name) for name in names)] for boundary, table in parts.items() if len(table["time"])
    ]
    page.table([["all", cell(history, "cl"), cell(history, "cd")], *rows], ["boundary", *names])
    if not averaged:
        page.paragraph("These are the latest values.")
        return
    late = history["time"] >= results.settled_from
    time, lift = history["time"][late], history["cl"][late]
    to_strouhal = results.to_strouhal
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
    history = results.history
    page = Page(f"Ponente: {results.summary['case_file']}")
    add_overview(page, results)
    cuts = add_field(page, results, chosen_field)
    add_scenes(page, results)
    add_trust(page, results, cuts)
    if len(history["step"]):
        page.heading("History")
        names = ["residual", "kinetic_energy", "enstrophy", "mass", "total_energy", "dt"]
        page.figure(curves(history, results.abscissa, names[: 3 if results.is_local else 6], references), "history.csv")
        if "cl" in history:
            add_forces(page, results, references)
    add_flows(page, results)
    if (results.folder / "probes.csv").exists() and len(history["step"]):
        add_probes(page, results, references)
    add_noise(page, results)
    add_tables(page, results, references)
    page.heading("Case")
    page.table(
        (f"[{section}]", ";  ".join(f"{key} = {value}" for key, value in keys.items()))
        for section, keys in results.summary["case"].items()
    )
    return page.html()
