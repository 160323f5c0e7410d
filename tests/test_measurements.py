"""Forces, probes, lines, slices, sections, means and profiles, on fields whose answers are known."""

import numpy as np
import pytest
from meshes import SIDES, Box
from scenarios import measured_case
from support import PONENTE, STANDIN, boundaries, periodic, run, write_case
from vtk_reading import arrays_of, open_in_vtk, sizes_of

LINEAR = {
    "initial": {"pressure": "1 + 0.1 * x + 0.2 * y + 0.3 * z", "u": "0.1 * y", "v": 0, "w": 0},
    "time": {"steps": 0},
    "scheme": {"mode": "A"},
}


def test_forces_and_moments_of_pressure_and_friction(tmp_path):
    flow = {
        "gas": {"viscosity": 0.01},
        "freestream": {"mach": 0.5 / 1.4**0.5, "alpha": 30},
        "initial": {"pressure": 1.2, "u": "0.1 * y", "v": 0, "w": "0.3 * y"},
        "reference": {"area": 2, "length": 4, "moment_centre": "0.25, 1, 0"},
    }
    sides = {**boundaries("outflow", *SIDES), **boundaries("wall", "bottom"), **boundaries("slip", "top")}
    case = write_case(tmp_path, Box("hex", 8).write(tmp_path / "box.msh").name, LINEAR, flow, sides)
    result = run(case, tmp_path / "out")
    row, angle = result.table("forces_bottom.csv")[0], np.radians(30)
    axes = np.array([[-np.sin(angle), np.cos(angle), 0], [np.cos(angle), np.sin(angle), 0], [0, 0, -1]])
    for part, force in (("pressure", np.array([0, -0.2, 0])), ("friction", np.array([0.001, 0, 0.003]))):
        expected = np.concatenate([axes @ force, np.cross([0.25, -1, 0.5], force) / 4]) / (0.125 * 2)
        assert [row[f"{name}_{part}"] for name in ("cl", "cd", "cs", "cmx", "cmy", "cmz")] == pytest.approx(
            expected, abs=1e-12
        )
    assert row["cmz"] == row["cmz_pressure"] + row["cmz_friction"]
    assert result.history["cl"][0] == pytest.approx(row["cl"] + result.table("forces_top.csv")["cl"][0])
    surface = open_in_vtk(result.folder / "surface.vtkhdf")
    assert sizes_of(surface)["Area"].sum() == pytest.approx(2)
    assert arrays_of(surface.GetOutput())["cp"] == pytest.approx(1.6)


@pytest.mark.parametrize("kind", ["tet", "mixed", "hex"])
def test_probes_lines_slices_and_sections_of_a_linear_field(tmp_path, kind):
    extracts = {
        "probe.A": {"at": "0.41, 0.52, 0.47"},
        "line.through": {"from": "-0.5, 0.4, 0.6", "to": "1.5, 0.6, 0.4", "points": 40},
        "slice.slant": {"at": "0.5, 0.5, 0.5", "normal": "1, 1, 1"},
        "slice.on-faces": {"at": "0, 0, 1", "normal": "z"},
        "section.cut": {"at": "0, 0, 0.37", "normal": "z"},
    }
    sides = {**boundaries("outflow", *SIDES), **boundaries("slip", "bottom", "top")}
    mesh = Box(kind, 8, jitter=0.15 * (kind == "tet")).write(tmp_path / "box.msh")
    result = run(write_case(tmp_path, mesh.name, LINEAR, extracts, sides), tmp_path / "out", ranks=2)
    assert result.table("probes.csv")["A_pressure"][0] == pytest.approx(1 + 0.041 + 0.104 + 0.141, abs=1e-12)

    line = result.table("line_through.csv")
    assert len(line) == 20
    inner = line[np.abs(line["x"] - 0.5) < 0.3]
    assert inner["pressure"] == pytest.approx(1 + 0.1 * inner["x"] + 0.2 * inner["y"] + 0.3 * inner["z"], abs=1e-12)

    for name, area, pressure in (("slant", 3 * 3**0.5 / 4, 1.3), ("on-faces", 1, 1.45)):
        cut = open_in_vtk(result.folder / f"slice_{name}.vtkhdf")
        assert sizes_of(cut)["Area"].sum() == pytest.approx(area, rel=1e-6)
        assert np.average(arrays_of(cut.GetOutput())["pressure"], weights=sizes_of(cut)["Area"]) == pytest.approx(
            pressure, abs=0.025
        )

    section = result.table("section_cut.csv")
    assert section["z"] == pytest.approx(0.37)
    assert section["x_c"] == pytest.approx(section["x"])
    assert section["side"] == pytest.approx(1 - 2 * section["y"])
    assert section["cp"] * 0.7 == pytest.approx(0.1 * section["x"] + 0.2 * section["y"] + 0.111, abs=0.06)


@pytest.mark.parametrize(
    ("extract", "message"),
    [
        ({"probe.far": {"at": "1.2, 0.5, 0.5"}}, "is not in the fluid"),
        ({"probe.comma": {"at": "0,5, 0,5, 0,5"}}, "needs x, y and z"),
        ({"probe.=cmd()": {"at": "0.5, 0.5, 0.5"}}, "cannot be a name"),
        ({"line.far": {"from": "2, 0, 0", "to": "3, 0, 0"}}, "no point of the line"),
        ({"slice.far": {"at": "0, 0, 2", "normal": "z"}}, "does not cut"),
        ({"section.none": {"at": "0, 0, 0.5", "normal": "z"}}, "nothing for"),
        ({"profile.ragged": {"axis": "y"}}, "bins = 100"),
        ({"output": {"fields": "vorticty"}}, 'did you mean "vorticity"'),
    ],
)
def test_a_bad_extract_is_refused_before_the_run(tmp_path, extract, message):
    case = write_case(
        tmp_path, Box("tet", 8, jitter=0.1).write(tmp_path / "box.msh").name, LINEAR, extract, periodic(*"xyz")
    )
    errors = run(case, tmp_path / "out", status=2).done.stderr
    assert message in errors
    assert "case.ini:" in errors


def test_means_and_stresses_of_a_passing_wave(tmp_path):
    """Density and the velocities across the flow are carried along unchanged, so their means are those over a wave."""
    wave = "sin(2 * pi * x)"
    flow = {
        "freestream": {"u": 1},
        "initial": {"density": f"1 + 0.2 * {wave}", "w": f"0.01 * {wave} + 0.02"},
        "scheme": {"mode": "A"},
        "time": {"end": 1.3},
        "means": {"start": 0.3},
        "profile.across": {"axis": "y"},
    }
    sides = {**periodic("x", "z"), **boundaries("slip", "bottom", "top")}
    result = run(
        write_case(tmp_path, Box("hex", (96, 3, 1)).write(tmp_path / "box.msh").name, flow, sides), tmp_path / "out"
    )
    assert result.summary["means_duration"] == pytest.approx(1)
    expected = {
        "mean_density": 1,
        "mean_velocity": (1, 0, 0.02),
        "favre_velocity": (1, 0, 0.021),
        "mean_pressure": 1,
        "mean_temperature": 1 / np.sqrt(0.96),
        "favre_temperature": 1,
    }
    for name, value in expected.items():
        assert np.abs(result.field(name) - value).max() < 3e-4
    assert result.field("favre_velocity")[:, 2] == pytest.approx(0.021, abs=2e-5)
    assert np.abs(result.field("reynolds_stress") - (0, 0, 5e-5, 0, 0, 0)).max() < 5e-7
    assert result.field("favre_stress")[:, 2] == pytest.approx(4.9e-5, rel=5e-3)
    profile = result.table("profile_across.csv")
    assert profile["y"] == pytest.approx([1 / 6, 1 / 2, 5 / 6])
    assert profile["reynolds_stress_zz"] == pytest.approx(5e-5, rel=1e-3)


def test_surface_means_are_the_mean_of_the_forces(tmp_path):
    result = run(
        measured_case(tmp_path),
        tmp_path / "out",
        settings={"output.history_steps": 1, "means.start": 0, "time.steps": 100},
    )
    forces, wall = result.table("forces_bottom.csv"), result.table("surface_bottom.csv")
    for column, mean in (("mean_cp", -forces["cl_pressure"]), ("mean_cf_x", forces["cd_friction"])):
        assert np.average(wall[column], weights=wall["area"]) == pytest.approx(
            np.trapezoid(mean, forces["time"]) / forces["time"][-1], rel=0.02
        )
    assert wall["cp_rms"].min() > 0


def every_file(result):
    files = {path.name: path.read_text() for path in result.folder.glob("*.csv")}
    for path in [*result.folder.glob("*.vtkhdf"), *result.folder.glob("slices/*")]:
        files[path.name] = {name: values.tobytes() for name, values in arrays_of(open_in_vtk(path).GetOutput()).items()}
    return result.checksum, files


@pytest.mark.parametrize("program", [PONENTE, STANDIN], ids=["cpu", "stand-in"])
@pytest.mark.parametrize("steady", [False, True], ids=["driven DDES", "local SA"])
def test_everything_measured_survives_a_restart_on_other_ranks(tmp_path, program, steady):
    case = measured_case(tmp_path, steady)
    whole = run(case, tmp_path / "whole", program=program)
    run(case, tmp_path / "parts", settings={"time.steps": 12}, program=program, ranks=3)
    parts = run(case, tmp_path / "parts", "--restart", program=program, ranks=2)
    assert {"probes.csv", "forces_top.csv", "profile_up.csv", "mid_000000020.vtkhdf", "surface.vtkhdf"} <= set(
        every_file(whole)[1]
    )
    assert "mean_velocity" in every_file(whole)[1]["final.vtkhdf"]
    assert every_file(parts) == every_file(whole)


def test_a_restart_can_change_the_model_and_begin_the_means_anew(tmp_path):
    case = measured_case(tmp_path, steady=True)
    run(case, tmp_path / "out", "--precision=single", settings={"turbulence.model": "none", "output.fields": ""})
    changes = {"time.stepping": "global", "means.start_step": 20, "turbulence.model": "sa-des"}
    unmoved = run(case, tmp_path / "out", "--restart", settings=changes)
    assert "not continued" in unmoved.done.stderr
    assert unmoved.field("nu_tilde") == pytest.approx(5e-3)
    result = run(case, tmp_path / "out", "--restart", settings={**changes, "time.steps": 25})
    assert result.summary["means_duration"] == pytest.approx(np.ptp(result.history["time"][-2:]))
