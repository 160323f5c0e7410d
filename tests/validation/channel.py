"""The supersonic channel, on the reduced mesh."""

import numpy as np
from common import SINGLE, Validation, panels, reference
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
