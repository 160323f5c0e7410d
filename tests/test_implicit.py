"""Implicit steps: their order, their steady states, and the same bits on any ranks and across a restart."""

import functools

import numpy as np
import pytest
from meshes import Box
from scenarios import VISCOUS, measured_case, open_channel, waves
from support import PONENTE, STANDIN, boundaries, periodic, ponente, record, run, write_case
from test_ranks import PROGRAMS, everything_of

TIGHT = {"time.method": "implicit", "time.inner_drop": 1e-9, "time.inner_iterations": 200}
SMALL_AEROFOIL = {
    f"mesh.parameters.{key}": n for key, n in (("on_side", 40), ("in_wake", 16), ("outward", 48), ("far", 30))
}
STEADY = {"time.method": "implicit", "time.stepping": "local"}


def test_second_order_towards_the_explicit_solution_with_a_moving_wall_a_drive_and_a_sponge(tmp_path):
    sides = {
        **periodic("x"),
        **boundaries("wall", "bottom", u="0.2 * sin(5 * t)"),
        **boundaries("farfield", "top", sponge=0.3),
    }
    layer = {"gas": {"viscosity": 0.01}, "scheme": {"mode": "A"}, "time": {"steps": None, "end": 0.4}}
    case = waves(tmp_path, "quad", layer, {"output": {"snapshot_time": 0.13}}, sides=sides)
    exact = run(case, tmp_path / "explicit", settings={"time.dt": 2e-4}).primitives()
    errors = [
        np.abs(run(case, tmp_path / str(n), settings=TIGHT | {"time.dt": 0.4 / n}).primitives() - exact).max()
        for n in (80, 160)
    ]
    record("order of implicit steps", np.log2(errors[0] / errors[1]))
    assert np.log2(errors[0] / errors[1]) > 1.9


def test_the_drive_holds_its_mass_flow_and_finds_poiseuilles_force(tmp_path):
    mesh = Box("quad", (4, 24), size=(4, 1)).write(tmp_path / "box.msh")
    flow = {
        "gas": {"viscosity": 0.01},
        "freestream": {"u": 0.05},
        "forcing": {"direction": "x"},
        "scheme": {"mode": "A"},
    }
    sides = {**periodic("x"), **boundaries("wall", "bottom", "top", temperature=1)}
    case = write_case(tmp_path, mesh.name, flow, sides, {"time": {"method": "implicit", "dt": 1, "end": 40}})
    result = run(case, tmp_path / "out")
    assert result.summary["body_force"] == pytest.approx(12 * 0.01 * 0.05, rel=0.01)
    assert (result.field("density") * result.field("velocity")[:, 0]).mean() == pytest.approx(0.05, rel=1e-4)


def test_the_inviscid_vortex_keeps_its_energy_at_half_a_cell_a_step(case, tmp_path):
    settings = {
        "constants.M": 0.1,
        "time.method": "implicit",
        "time.cfl": "",
        "time.dt": np.pi / 32,
        "time.end": 8,
        "time.reverse_at": "",
        "output.snapshot_time": 0,
    }
    result = run(case("taylor-green"), tmp_path / "out", "--precision=single", settings=settings)
    energy = result.history["kinetic_energy"]
    record("energy kept by implicit steps", energy[-1] / energy[0])
    assert energy[-1] / energy[0] == pytest.approx(1, abs=0.01)
    assert result.summary["unconverged_steps"] == 0


def test_the_steady_state_is_that_of_the_explicit_residual(case, tmp_path):
    mesh = {"mesh.parameters.along": 32, "mesh.parameters.across": 40, "time.force_tolerance": ""}
    plate, same = case("flat-plate/turbulent"), mesh | {"scheme.diffusion": "smooth"}
    solved = run(plate, tmp_path / "out", settings=mesh | STEADY | {"time.residual_drop": 1e-9, "time.steps": 400})
    history, drag = solved.history, solved.history["cd"][-1]
    assert solved.summary["steady"]
    assert history["cfl"].max() > 100
    later = run(plate, tmp_path / "out", "--restart", settings=same | {"time.steps": int(history["step"][-1]) + 40})
    assert later.summary["method"] == "explicit"
    assert later.history["residual"][-1] < 1e-7 * history["residual"].max()
    assert later.history["cd"][-1] == pytest.approx(drag, rel=1e-7)


@pytest.mark.parametrize("precision", ["double", "single"])
@pytest.mark.parametrize(("mach", "alpha", "mode"), [(0.1, 8, "B"), (0.55, 4, "B"), (0.78, 1, "C")])
def test_an_aerofoil_converges_from_the_free_stream(case, tmp_path, mach, alpha, mode, precision):
    flow = {"constants.M": mach, "freestream.alpha": alpha, "scheme.mode": mode, "time.steps": 200}
    result = run(case("naca0012"), tmp_path / "out", f"--precision={precision}", settings=SMALL_AEROFOIL | flow)
    assert result.summary["steady"]
    thin_aerofoil = 2 * np.pi * np.radians(alpha) / np.sqrt(1 - mach**2)
    assert result.history["cl"][-1] == pytest.approx(thin_aerofoil, rel=0.2)


def test_lines_of_thin_cells_lie_whole_in_tiles(case, tmp_path):
    result = run(case("flat-plate/turbulent"), tmp_path / "out", settings=STEADY | {"time.steps": 0})
    x, y = result.centres[:, :2].T
    tile = np.arange(len(x)) // 256
    for column in np.unique(x[x > 0].round(7))[:-4]:
        assert len(set(tile[(np.abs(x - column) < 1e-6) & (y < 2e-4)])) == 1


@pytest.mark.parametrize("model", ["sa", "sa-des", "wale", "vreman"])
def test_each_model_on_mixed_cells_against_explicit_steps(tmp_path, model):
    layer = {"turbulence": {"model": model}, "freestream": {"nu_tilde": 0.02}, "scheme": {"mode": "B", "floor": 0}}
    case = waves(tmp_path, "mixed", VISCOUS, layer, {"time": {"dt": 5e-4}}, sides=open_channel("mixed"))
    explicit, implicit = (
        run(case, tmp_path / "explicit"),
        run(case, tmp_path / "implicit", settings={"time.method": "implicit"}),
    )
    assert implicit.summary["unconverged_steps"] == 0
    assert implicit.primitives() == pytest.approx(explicit.primitives(), abs=2e-3)
    assert implicit.field("eddy_viscosity") == pytest.approx(
        explicit.field("eddy_viscosity"), abs=0.02 * explicit.field("eddy_viscosity").max()
    )


def implicit_case(folder, steady):
    timing = {"time.stepping": "local"} if steady else {"time.dt": 0.04, "time.inner_iterations": 4}
    return measured_case(folder, steady), {"time.method": "implicit", "time.steps": 5, "means.start_step": 1} | timing


@PROGRAMS
@pytest.mark.parametrize("steady", [True, False], ids=["steady", "unsteady"])
def test_same_bits_on_any_ranks_and_across_a_restart(tmp_path, program, steady):
    case, settings = implicit_case(tmp_path, steady)
    flags = () if steady else ("--precision=single",)
    go = functools.partial(run, case, program=program)
    whole = go(tmp_path / "whole", *flags, settings=settings)
    go(tmp_path / "parts", *flags, settings=settings | {"time.steps": 3}, ranks=3)
    parts = go(tmp_path / "parts", *flags, "--restart", settings=settings, ranks=2)
    assert everything_of(parts) == everything_of(whole)
    if program != PONENTE:
        on_cpu = run(case, tmp_path / "cpu", *flags, settings=settings)
        assert whole.primitives() == pytest.approx(on_cpu.primitives(), abs=1e-4)


def test_a_rank_may_own_nothing(tmp_path):
    case = waves(tmp_path, "quad", {"time": {"method": "implicit", "dt": 0.05, "steps": 3}})
    for program in (PONENTE, STANDIN):
        together = run(case, tmp_path / "out", "--overwrite", program=program, ranks=3).checksum
        assert together == run(case, tmp_path / "out", "--overwrite", program=program).checksum


def test_steps_that_do_not_converge_are_reported(tmp_path):
    case = waves(
        tmp_path, "quad", {"time": {"method": "implicit", "dt": 0.3, "inner_iterations": 2, "inner_drop": 1e-6}}
    )
    result = run(case, tmp_path / "out")
    assert result.summary["unconverged_steps"] == 20
    assert "warning: step 1 did not converge" in result.done.stderr
    assert "20 of the 20 steps did not converge" in result.done.stderr
    assert result.history["inner_iterations"][1:].min() == 2
    assert result.history["inner_drop"][1:].min() > 1e-6


@pytest.mark.parametrize("precision", ["double", "single"])
def test_a_uniform_flow_has_converged_at_once(tmp_path, precision):
    mesh = Box("mixed", 4, jitter=0.1).write(tmp_path / "box.msh")
    flow = {"freestream": {"u": 0.1, "v": 0.03}, "time": {"method": "implicit", "dt": 1, "steps": 5}}
    result = run(write_case(tmp_path, mesh.name, flow, periodic(*"xyz")), tmp_path / "out", f"--precision={precision}")
    assert result.summary["unconverged_steps"] == 0
    assert result.history["inner_iterations"].max() <= 2


def test_a_bad_step_is_taken_again(case, tmp_path):
    reckless = {"constants.M": 0.78, "freestream.alpha": 1, "scheme.mode": "C", "time.cfl": 1e4, "time.steps": 200}
    result = run(case("naca0012"), tmp_path / "out", settings=SMALL_AEROFOIL | reckless)
    assert result.summary["inner_iterations"] > result.history["inner_iterations"].sum()  # some were thrown away
    assert result.summary["steady"]


def test_explicit_local_steps_survive_a_cold_start_that_goes_sonic(case, tmp_path):
    flow = {"constants.M": 0.55, "freestream.alpha": 4, "scheme.mode": "B", "scheme.floor": 0.1}
    timing = {"time.method": "explicit", "time.steps": 1500}
    whole = run(case("naca0012"), tmp_path / "whole", settings=SMALL_AEROFOIL | flow | timing)
    assert "begins again" in whole.done.stderr
    run(case("naca0012"), tmp_path / "parts", settings=SMALL_AEROFOIL | flow | timing | {"time.steps": 1400}, ranks=2)
    assert (
        run(case("naca0012"), tmp_path / "parts", "--restart", settings=SMALL_AEROFOIL | flow | timing).checksum
        == whole.checksum
    )


def test_time_accurate_steps_need_their_size(tmp_path):
    done = run(waves(tmp_path, "quad", {"time": {"method": "implicit"}}), tmp_path / "out", status=2).done
    assert "[time] needs a dt" in done.stderr


def test_check_says_which_method_is_cheaper(case):
    resolved = ponente("check", case("flat-plate/turbulent"), "--set=time.stepping=global").stdout
    assert "cheaper method     implicit, by about" in resolved
    even = ponente("check", case("taylor-green"), "--set=constants.M=0.5", "--set=reference.length=2*pi").stdout
    assert "cheaper method     explicit, by about" in even
    steps = int(even.split("takes ")[1].split()[0])
    assert steps == pytest.approx(32 * (3 * 2 + 1) / 2.5, rel=0.05)
