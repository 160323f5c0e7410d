"""Means, sampling errors and spectra of unevenly spaced histories."""

from dataclasses import dataclass

import numpy as np
from tables import Array


@dataclass
class Estimate:
    mean: float
    error: float  # the standard error of the mean
    rms: float


def evenly(time: Array, values: Array) -> Array:
    return np.asarray(np.interp(np.linspace(time[0], time[-1], len(time)), time, values))


def estimate(time: Array, values: Array) -> Estimate:
    """Samples count as independent once they are further apart than the first zero of their autocorrelation."""
    samples = evenly(time, values)
    count, swing = len(samples), samples - samples.mean()
    covariance = np.fft.irfft(np.abs(np.fft.rfft(swing, 2 * count)) ** 2)[:count] / count
    positive = covariance[: np.argmax(covariance <= 0)]
    variance = max(2 * positive.sum() - covariance[0], 0) / count
    return Estimate(float(samples.mean()), float(np.sqrt(variance)), float(swing.std()))


def spectrum(time: Array, values: Array) -> tuple[Array, Array]:
    """Frequencies and power density, under a Hann window, padded so that a peak can be placed finely."""
    samples = evenly(time, values)
    count, spacing = len(samples), (time[-1] - time[0]) / (len(time) - 1)
    window = np.hanning(count)
    power = 2 * spacing * np.abs(np.fft.rfft(window * (samples - samples.mean()), 16 * count)) ** 2 / (window**2).sum()
    frequency = np.fft.rfftfreq(16 * count, spacing).astype(np.float64)
    resolved = frequency >= 2 / (time[-1] - time[0])
    return frequency[resolved], power[resolved]


def peak_frequency(time: Array, values: Array) -> float:
    frequency, power = spectrum(time, values)
    return float(frequency[power.argmax()])
