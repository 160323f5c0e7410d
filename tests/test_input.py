"""The command line and the case file: what is accepted, and what is said about the rest."""

import pytest
from meshes import Box
from support import ponente, run

CASE = """\
[constants]
M = 0.5
[mesh]
file = box.msh
[gas]
gas_constant = 1
[freestream]
density = 1.4
pressure = 1
u = M
[time]
steps = 3
[initial]
v = 0.01 * sin(2 * pi * x)
[boundary.left]
type = periodic
partner = right
[boundary.bottom]
type = slip
[boundary.top]
type = farfield
"""


@pytest.fixture
def case(tmp_path):
    Box("quad", 4).write(tmp_path / "box.msh")
    (tmp_path / "case.ini").write_text(CASE)
    return tmp_path / "case.ini"


@pytest.mark.parametrize(
    "variant",
    [
        CASE.replace("\n", "\r\n").encode("utf-8-sig"),
        CASE.encode("utf-16"),
        CASE.replace("\n", "  ; comment\n  ").encode(),
        CASE.replace("\n", " # comment\n").encode(),
        CASE.replace("[mesh]", "[ MESH ]").replace("file = box.msh", 'File="box.msh"').replace("slip", "Slip").encode(),
        CASE.replace("0.01", "1.d-2" + " " * 500).replace("0.5", "2**-1").encode(),
        CASE.replace("u = M", "mach = M").encode(),
        CASE.replace("density = 1.4", "temperature = 1 / 1.4").encode(),
        CASE.replace("[boundary.left]", "[boundary.left]\ntype = periodic\n[boundary.right]")
        .replace("= right", "= left")
        .encode(),
    ],
    ids=range(9),
)
def test_spellings_give_the_same_run(case, variant):
    expected = run(case, case.parent / "plain").primitives()
    case.write_bytes(variant)
    assert run(case, case.parent / "variant").primitives() == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("[gas]", "[gass]", 5, 'did you mean "gas"'),
        ("steps", "stpes", 12, 'did you mean "steps"'),
        ("= slip", "= slpi", 19, 'did you mean "slip"'),
        ("= slip", "= slip\ntemperature = 3", 20, 'unknown key "temperature"'),
        ("boundary.top", "boundary.tpo", 20, 'did you mean "top"'),
        ("[boundary.top]\ntype = farfield\n", "", 4, "[boundary.top]"),
        ("partner = right\n", "", 15, "has no partner"),
        ("partner = right", "partner = top", 15, "cannot be the partner"),
        ("1.4", "1,4", 8, "comma"),
        ("pressure = 1", "pressure = -1", 9, "above 0"),
        ("pressure = 1", "pressure = 1 bar", 9, "bar"),
        ("pressure = 1\n", "", 7, "two of density"),
        ("pressure = 1", "pressure = 1\ntemperature = 5", 10, "any two"),
        ("u = M", "u = M\nu = 2", 11, "already set"),
        ("u = M", "u = M\nmach = 2", 11, "given twice"),
        ("u = M", "u = m", 10, 'did you mean "M"'),
        ("u = M", "u = x", 10, "cannot depend on x"),
        ("u = M", "u =", 10, "no value"),
        ("u = M", "u M", 10, "key = value"),
        ("steps = 3", "steps = 2.5", 12, "whole number"),
        ("steps = 3", "cfl = 1", 11, "end time"),
        ("steps = 3", "steps = 3\ncfl = 1\ndt = 1", 14, "Keep one"),
        ("v = 0.01 * sin(2 * pi * x)", "v = sqrt(0.5 - x)", 14, "not a finite number at ("),
        ("v = 0.01 * sin(2 * pi * x)", "v = x = 1 ? 0 : 1", 14, "=="),
        ("v = 0.01 * sin(2 * pi * x)", "density = 0.5 - x", 14, "must be positive"),
        ("box.msh", "nothing.msh", 4, "no mesh file"),
        ("M = 0.5", "M = 0.5\nx = 2", 3, "cannot name a constant"),
        ("[gas]", "[mesh.parameters]\nn = 3\n[gas]", 6, "no parameter"),
        ("[time]", "[reference]\narea = 0\n[time]", 12, "above 0"),
    ],
)
def test_mistake_is_named_with_its_line(case, old, new, line, message):
    case.write_text(CASE.replace(old, new))
    errors = ponente("check", case, status=2).stderr
    assert f"case.ini:{line}: " in errors
    assert message in errors


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "give a command"),
        (("rnu",), 'did you mean "run"'),
        (("run",), "needs a case file"),
        (("run", "absent.ini"), "cannot open absent.ini"),
        (("run", "case.ini", "--restrat"), 'did you mean "--restart"'),
        (("run", "case.ini", "--output"), "needs a value"),
        (("run", "case.ini", "--backend=gpu"), "cuda"),
        (("run", "case.ini", "--max-time=90"), "HH:MM:SS"),
        (("run", "case.ini", "--restart", "--overwrite"), "only one"),
        (("run", "case.ini", "--set=steps=3"), "SECTION.KEY=VALUE"),
        (("run", "case.ini", "--set=time.stesp=3"), '--set time.stesp: unknown key "stesp"'),
        (("run", "case.ini", "--set=constants.m=3"), "nothing in case.ini uses"),
        (("mesh", "case.ini", "--output=box.msh"), ".h5"),
    ],
)
def test_bad_command_line(case, arguments, message):
    assert message in ponente(*arguments, status=2, cwd=case.parent).stderr


def test_help_and_version():
    assert "ponente run CASE.ini" in ponente("run", "--help").stdout
    assert ponente("--version").stdout.startswith("ponente 0.")


def test_check_reports_what_the_run_then_does(case):
    report = ponente("check", case, "--ranks=2").stdout
    assert f"first time step    {run(case, case.parent / 'out').history['dt'][0]:.6g}" in report
    assert all(
        word in report for word in ("non-orthogonality", "skewness", "aspect ratio", "memory needed", "halo cells")
    )


def test_results_are_replaced_only_on_request_and_only_ours(case):
    folder = case.parent / "case.out"
    ponente("run", "case.ini", "--set=output.snapshot_steps=1", cwd=case.parent)
    (folder / "notes.txt").write_text("mine")
    history = (folder / "history.csv").read_text()
    assert "--overwrite" in run(case, folder, status=2).done.stderr
    run(case, folder, "--overwrite", settings={"initial.density": "x - 0.5"}, status=2)
    assert (folder / "history.csv").read_text() == history
    run(case, folder, "--overwrite", settings={"time.steps": 1})
    assert (folder / "notes.txt").exists()
    assert not list(folder.glob("snapshots/*"))


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("boundary.top.type=velocity-inlet", 'did you mean "inflow"'),
        ("boundary.top.type=pressure-far-field", 'did you mean "farfield"'),
        ("boundary.top.type=noSlip", 'did you mean "wall"'),
        ("turbulence.model=kOmegaSST", 'did you mean "sst"'),
        ("time.deltaT=1", 'did you mean "dt"'),
        ("freestream.REYNOLDS_NUMBER=1", 'did you mean "reynolds"'),
        ("gas.reynolds=1", "it is reynolds in [freestream]"),
        ("freestream.humidity=1", "[freestream]; (it takes"),
    ],
)
def test_words_of_other_solvers_get_ours_and_strange_ones_nothing(case, setting, message):
    assert message in ponente("check", case, "--set", setting, status=2).stderr


def test_a_reynolds_number_sets_the_viscosity(case):
    by_number = run(case, case.parent / "a", settings={"freestream.reynolds": 70, "reference.length": 2})
    by_hand = run(case, case.parent / "b", settings={"gas.viscosity": 0.02, "reference.length": 2})
    assert by_number.primitives() == pytest.approx(by_hand.primitives(), abs=1e-14)
    assert by_number.history["dt"] == pytest.approx(by_hand.history["dt"], rel=1e-13)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"gas.gas_constant": 287, "freestream.density": "", "freestream.temperature": 15}, "add 273.15"),
        ({"means.start_step": 10}, "the means start after the run ends"),
        ({"boundary.top.pressure": 0.05}, "Pressures are absolute"),
    ],
)
def test_settings_that_cannot_be_meant_are_warned_of_once(case, settings, message):
    result = run(case, case.parent / "out", settings=settings, ranks=2)
    (line,) = [line for line in result.done.stderr.splitlines() if message in line]
    assert line.startswith("warning: ")
    assert line.removeprefix("warning: ") in result.summary["warnings"]
