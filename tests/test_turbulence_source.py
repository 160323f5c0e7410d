"""The kernels' rearranged Spalart-Allmaras source against the formulas as they were published: Allmaras, Johnson and
Spalart (2012), and Spalart et al. (2006) for the detached-eddy length."""

import math
import subprocess

import numpy as np
import pytest
from support import BUILD

MODELS = ["sa", "sa-des", "sa-ddes"]
KAPPA, SIGMA, CB1, CB2, CV1, CV2, CV3, CW2, CW3, CT3 = 0.41, 2 / 3, 0.1355, 0.622, 7.1, 0.7, 0.9, 0.3, 2, 1.2
CW1 = CB1 / KAPPA**2 + (1 + CB2) / SIGMA


def model_length(model, f_v1, f_v2, r_d, distance, width):
    if model == "sa":
        return distance
    psi = math.sqrt(min(100, (1 - CB1 / (CW1 * KAPPA**2 * 0.424) * f_v2) / f_v1)) if f_v1 else 10
    f_d = 1 - math.tanh((8 * r_d) ** 3) if model == "sa-ddes" else 1
    return distance - f_d * max(0, distance - 0.65 * psi * width)


def published_terms(model, density, viscosity, nu_tilde, du_dy, dv_dx, density_slope, nu_slope, distance, width):
    nu, vorticity = viscosity / density, abs(dv_dx - du_dy)
    chi = max(nu_tilde / nu, 0)
    f_v1 = chi**3 / (chi**3 + CV1**3)
    f_v2 = 1 - chi / (1 + chi * f_v1)
    r_d = nu * (1 + chi * f_v1) / (math.hypot(du_dy, dv_dx) * (KAPPA * distance) ** 2)
    length = model_length(model, f_v1, f_v2, r_d, distance, width)
    if nu_tilde < 0:
        production, destruction = CB1 * (1 - CT3) * vorticity * nu_tilde, -CW1 * (nu_tilde / length) ** 2
    else:
        added = nu_tilde * f_v2 / (KAPPA * length) ** 2
        if added < -CV2 * vorticity:
            added = vorticity * (CV2**2 * vorticity + CV3 * added) / ((CV3 - 2 * CV2) * vorticity - added)
        r = min(nu_tilde / ((vorticity + added) * (KAPPA * length) ** 2), 10)
        g = r + CW2 * (r**6 - r)
        f_w = g * ((1 + CW3**6) / (g**6 + CW3**6)) ** (1 / 6)
        production, destruction = CB1 * (vorticity + added) * nu_tilde, CW1 * f_w * (nu_tilde / length) ** 2
    return [
        density * production,
        -density * destruction,
        CB2 / SIGMA * density * nu_slope**2,
        -(nu + nu_tilde) * density_slope * nu_slope / SIGMA,
    ]


def random_point(random):
    """Scaled so that r is near 1, and no term drowns the others."""
    density, viscosity, distance = 10 ** random.uniform([-1, -6, -4], [1, -2, 0])
    nu_tilde = viscosity / density * 10 ** random.uniform(-2, 3) * random.choice([1, 1, 1, -1])
    du_dy, dv_dx = nu_tilde / (KAPPA * distance) ** 2 * 10 ** random.uniform(-1, 2) * random.normal(size=2)
    slopes = random.normal(size=2) * [density, nu_tilde] / distance
    return [density, viscosity, nu_tilde, du_dy, dv_dx, *slopes, distance, distance * 10 ** random.uniform(-1.5, 0.5)]


@pytest.mark.parametrize("model", MODELS)
def test_source_is_the_published_one(model):
    random = np.random.default_rng(MODELS.index(model))
    points = [[float(value) for value in random_point(random)] for _ in range(2000)]
    lines = "".join(" ".join(map(repr, [MODELS.index(model), *point])) + "\n" for point in points)
    ours = np.array(subprocess.check_output([BUILD / "tests" / "source_values"], input=lines, text=True).split(), float)
    terms = np.array([published_terms(model, *point) for point in points])
    assert np.max(np.abs(ours - terms.sum(axis=1)) / np.abs(terms).sum(axis=1)) < 1e-12
