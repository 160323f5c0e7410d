"""Exact solutions, for gamma = 1.4 and a gas constant of 1."""

import numpy as np
from scipy.linalg import expm
from scipy.optimize import brentq

GAMMA = 1.4


def riemann_density(left, right, speeds):
    """States are (density, velocity, pressure); `speeds` is (x - x0) / t. After Toro's book, chapter 4."""
    g = GAMMA

    def velocity_change(p, state):
        density, _, pressure = state
        if p > pressure:
            return (p - pressure) * np.sqrt(2 / ((g + 1) * density) / (p + (g - 1) / (g + 1) * pressure))
        return 2 * np.sqrt(g * pressure / density) / (g - 1) * ((p / pressure) ** ((g - 1) / (2 * g)) - 1)

    p = brentq(lambda p: velocity_change(p, left) + velocity_change(p, right) + right[1] - left[1], 1e-12, 1e7)
    u = left[1] - velocity_change(p, left)

    def left_side(state, contact, s):
        density, velocity, pressure = state
        sound, ratio, k = np.sqrt(g * pressure / density), p / pressure, (g - 1) / (g + 1)
        if ratio > 1:
            shock = velocity - sound * np.sqrt((g + 1) / (2 * g) * ratio + (g - 1) / (2 * g))
            return np.where(s < shock, density, density * (ratio + k) / (k * ratio + 1))
        s = np.clip(s, velocity - sound, contact - sound * ratio ** ((g - 1) / (2 * g)))
        return density * (2 / (g + 1) + k / sound * (velocity - s)) ** (2 / (g - 1))

    return np.where(speeds < u, left_side(left, u, speeds), left_side((right[0], -right[1], right[2]), -u, -speeds))


def linear_wave(wavenumber, mean_velocity, viscosity, prandtl, start, time):
    """The complex amplitudes of (density, u, v, w, pressure) of a small wave on gas of density and pressure 1."""
    k = np.asarray(wavenumber, float)
    conduction = GAMMA * viscosity / prandtl * (k @ k)
    rates = -1j * (k @ mean_velocity) * np.eye(5)
    rates[0, 1:4] -= 1j * k
    rates[1:4, 4] -= 1j * k
    rates[1:4, 1:4] -= viscosity * ((k @ k) * np.eye(3) + np.outer(k, k) / 3)
    rates[4, 1:4] -= 1j * GAMMA * k
    rates[4, 4] -= conduction
    rates[4, 0] += conduction
    return expm(rates * time) @ start


def couette(y, speed, prandtl, viscosity_of, top_temperature):
    """Velocity and temperature between a wall at rest at T = 1 and a moving one; None makes that one adiabatic."""
    share = np.linspace(0, 1, 20001)
    heating = prandtl * speed**2 * (GAMMA - 1) / (2 * GAMMA)
    rise = heating if top_temperature is None else top_temperature - 1
    temperature = 1 + rise * share + heating * share * (1 - share)
    viscosity = viscosity_of(temperature)
    height = np.concatenate([[0], np.cumsum(viscosity[1:] + viscosity[:-1])]) / (2 * (len(share) - 1))
    shear = speed * height[-1]
    return np.interp(y, height / height[-1], speed * share), np.interp(y, height / height[-1], temperature), shear
