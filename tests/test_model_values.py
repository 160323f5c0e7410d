"""The kernels' formulas against values worked out apart from them, from the published ones."""

import subprocess

import numpy as np
import pytest
from support import BUILD

TUMBLING = (0.1, 2, 0.3, -0.4, 0.2, 0.5, 0.6, -0.1, -0.3)


def values(model, *numbers):
    words = [repr(float(number)) for number in numbers]
    return [float(word) for word in subprocess.check_output([BUILD / "tests/model_values", model, *words]).split()]


def shear(rate):
    return (0, rate, *[0] * 7)


def test_iddes():
    psi = [values("iddes", *shear(1), 1e-5, chi * 1e-5, 1, 1, 1)[0] for chi in (3, 10, 30)]
    assert psi == pytest.approx([5.16008, 1.23036, 1.00073], rel=1e-5)
    assert values("iddes", *shear(20), 1e-5, 3e-4, 0.02, 0.1, 0.004)[1:] == pytest.approx([1, 0.0351829], rel=1e-5)
    assert values("iddes", *shear(10), 1e-5, 3e-4, 0.08, 0.1, 0.01)[1:] == pytest.approx(
        [0.131421, 0.0189884], rel=1e-5
    )


def test_tilting_blend_and_width():
    assert values("shear", *TUMBLING, 0.2, 0.2, 0.2, 0.001)[:2] == pytest.approx([0.722840, 0.132349], rel=1e-5)
    tilting, _, width = values("shear", 0.3, 2, 0, -0.5, -0.3, 0, 0, 0, 0, 0.3, 0.4, 9, 0.001)
    assert (tilting, width) == pytest.approx((0, 0.5 / np.sqrt(3)))


@pytest.mark.parametrize(
    ("outer", "stress", "temperature", "heat_flux"),
    [
        ((30, 300, 1e5, 0.005, 0), 2.5734, 300.4, 0),
        ((600, 250, 2e4, 0.002, 0), 182.61, 403.11, 0),
        ((600, 250, 2e4, 0.002, 300), 188.70, 300, 40037),
    ],
)
def test_wall_model_is_near_the_converged_layer(outer, stress, temperature, heat_flux):
    assert values("wall", *outer) == pytest.approx([stress, temperature, heat_flux], rel=3e-3)


def published_sst(model, a, density, mu, k, omega, d, widest, grad_k, grad_omega):
    """Menter, Kuntz and Langtry (2003), and Gritskevich, Garbaruk, Schuetze and Menter (2012)."""
    strain, cross = np.linalg.norm(a + a.T) / np.sqrt(2), 1.712 * density * (grad_k @ grad_omega) / omega
    turbulent, viscous = np.sqrt(k) / (0.09 * omega * d), 500 * mu / (density * omega * d**2)
    f1 = np.tanh(min(max(turbulent, viscous), 3.424 * density * k / (max(cross, 1e-30) * d**2)) ** 4)
    eddy = 0.31 * density * k / max(0.31 * omega, strain * np.tanh(max(2 * turbulent, viscous) ** 2))
    beta, gamma, c_des = f1 * np.array([0.075, 5 / 9, 0.78]) + (1 - f1) * np.array([0.0828, 0.44, 0.61])
    production, length = min(eddy * strain**2, 0.9 * density * omega * k), np.sqrt(k) / (0.09 * omega)
    r_t, r_l = np.array([eddy, mu]) / (density * (0.41 * d) ** 2 * np.linalg.norm(a))
    if model == 1:
        length -= (1 - np.tanh((20 * (r_t + r_l)) ** 3)) * max(0, length - c_des * widest)
    if model == 2:
        alpha = 0.25 - d / widest
        blend = max(np.tanh((20 * r_t) ** 3), min(2 * np.exp(-9 * alpha**2), 1))
        boost = max(2 * np.exp(-(11.09 if alpha >= 0 else 9) * alpha**2) - 1, 0)
        boost *= 1 - max(np.tanh((1.87**2 * r_t) ** 3), np.tanh((25 * r_l) ** 10))
        length = blend * (1 + boost) * length + (1 - blend) * c_des * min(0.15 * max(d, widest), widest)
    of_omega = gamma * density * production / eddy - beta * density * omega**2 + (1 - f1) * cross
    return [eddy, production - density * k**1.5 / length, of_omega]


@pytest.mark.parametrize("model", range(3), ids=["sst", "sst-ddes", "sst-iddes"])
def test_sst_sources(model):
    random = np.random.default_rng(model)
    for _ in range(100):
        density, mu, k, omega, d, widest = 10 ** random.uniform([-1, -6, -3, 0, -2, -2], [1, -4, -1, 2, 0, 0])
        a = random.normal(size=(3, 3)) * omega * 0.3
        slopes = random.normal(size=(2, 3)) * [[k], [omega]] * 0.2 * omega / np.sqrt(k)
        point = (density, mu, k, omega, d, widest)
        found = values("sst", *a.flat, model, *point, *slopes.flat)
        assert found == pytest.approx(published_sst(model, a, *point, *slopes), rel=1e-6)
