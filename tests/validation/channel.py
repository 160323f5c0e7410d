"""Channels: the supersonic DNS on its reduced mesh, wall-modelled LES, and a turbulent inlet."""

import numpy as np
from common import CASES, SINGLE, Run, Validation, panels, read_csv, reference
from signals import estimate

REYNOLDS, HEAT_CAPACITY = 3000, 3.5 / (1.4 * 1.5**2)


def supersonic_channel(v: Validation) -> None:
    run = v.run("channel", "supersonic-channel/reduced.ini", SINGLE)
    wall, profile, history = run.table("surface_walls"), run.table("profile_wall_normal"), run.history
    friction, density = wall["mean_cf_x"].mean(), profile["mean_pressure"][[0, -1]].mean() * 3.5 / HEAT_CAPACITY
    friction_velocity = np.sqrt(friction / 2 / density)
    late = history[history["time"] >= run.summary["means_start"]]
    v.within("Channel, reduced: Re_τ", density * friction_velocity * REYNOLDS, 220, 6)
    v.within(
        f"Channel, reduced: Cf (sampling error {estimate(late['time'], late['cd']).error:.0e})", friction, 0.0078, 6
    )
    v.within(
        "Channel, reduced: -Bq", wall["mean_heat_flux"].mean() / (density * HEAT_CAPACITY * friction_velocity), 0.049, 6
    )

    dns, half = reference("channel_supersonic/coleman1995_M1.5.csv"), len(profile) // 2
    y = profile["y"][:half]
    figure, plots = panels(3)
    for axes, (ours, theirs) in zip(
        plots, (("mean_velocity_x", "u"), ("mean_temperature", "T"), ("reynolds_stress_xx", "uu")), strict=True
    ):
        folded = (profile[ours] + profile[ours][::-1])[:half] / 2
        axes.semilogx(1 + y, folded, label="Ponente")
        axes.set(xlabel="distance from the wall / h", ylabel=theirs)
        if dns is None:
            v.skipped(f"Channel, reduced: {theirs} against Coleman's")
            continue
        published = (np.interp(y, dns["y"], dns[theirs]) + np.interp(-y, dns["y"], dns[theirs])) / 2
        axes.plot(1 + y, published, "k--", label="Coleman, Kim and Moser")
        if theirs == "uu":
            v.within("Channel, reduced: peak streamwise stress", folded.max(), published.max(), 15)
        else:
            v.at_most(
                f"Channel, reduced: mean {theirs} off Coleman's at any height, %",
                100 * np.abs(folded / published - 1).max(),
                4,
            )
    v.save(figure, "supersonic-channel")


LEE_MOSER_CF = 0.003442  # at Re_tau 5186


def mean_friction(run: Run) -> float:
    return float(run.table("surface_walls")["mean_cf_x"].mean())


def modelled_run(v: Validation, model: str, n: int) -> Run:
    return v.run(f"channel-{model}-{n}", "channel/channel.ini", SINGLE, constants={"n": n}, turbulence={"model": model})


def modelled_channel(v: Validation) -> None:
    dns = reference("channel_incompressible/lee_moser_retau5200.csv")
    figure, (axes,) = panels(1)
    for model, n, margin in (("vreman", 16, 4), ("vreman", 20, 4), ("sa-iddes", 16, 8), ("sa-iddes", 20, 8)):
        run, name = modelled_run(v, model, n), f"Channel at Re_τ 5186, {model}, {n} cells"
        v.within(f"{name}: Cf", mean_friction(run), LEE_MOSER_CF, margin)
        profile = run.table("profile_wall_normal")
        y, u = 1 + profile["y"][:n], (profile["mean_velocity_x"] + profile["mean_velocity_x"][::-1])[:n] / 2
        axes.semilogx(y, u, ".-", label=f"{model}, {n} cells")
        if dns is None:
            v.skipped(f"{name}: mean velocity")
        elif model == "vreman":
            columns = dns.dtype.names or ()
            published = np.interp(y, dns[columns[0]], dns[columns[2]] * np.sqrt(LEE_MOSER_CF / 2))
            v.at_most(
                f"{name}: mean velocity off the DNS from the third cell up, %",
                100 * np.abs(u / published - 1)[2:].max(),
                3,
            )
            axes.plot(y, published, "k--", label="Lee and Moser" if n == 16 else None)
    axes.set(xlabel="distance from the wall / h", ylabel="u / bulk speed")
    v.save(figure, "channel")


def turbulent_inlet(v: Validation) -> None:
    run, developed = v.run("channel-inlet", "channel/inlet.ini", SINGLE), mean_friction(modelled_run(v, "vreman", 16))
    wall, centre, asked = run.table("surface_walls"), run.field("centre"), read_csv(CASES / "channel/profile.csv")
    x, station = np.unique(wall["x"].round(6), return_inverse=True)
    ratio = np.bincount(station, wall["mean_cf_x"]) / np.bincount(station) / developed
    v.at_most(
        "Turbulent inlet: Cf off the developed value from x = 6 to 8, %",
        100 * np.abs(ratio[(x >= 6) & (x <= 8)] - 1).max(),
        10,
    )
    first = centre[:, 0] < 1.5 * x[0]
    for column, name in enumerate(("uu", "vv", "ww", "uv")):
        wanted = np.interp(centre[first, 1], asked["y"], asked[name])
        found = run.field("reynolds_stress")[first, column]
        v.state(
            f"Turbulent inlet: {name} half a cell in, over that asked for",
            f"{found @ np.sign(wanted) / np.abs(wanted).sum():.2f}",
            "",
        )
    figure, (axes,) = panels(1)
    axes.plot(x, ratio)
    axes.set(xlabel="x / h", ylabel="Cf over the developed value")
    v.save(figure, "turbulent-inlet")
