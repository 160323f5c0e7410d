"""The flux against values computed independently from the published formulas, and the exact sum."""

import math
import subprocess

import numpy as np
import pytest
from support import BUILD


def numbers_from(program, *arguments):
    words = [repr(float(argument)) for argument in arguments]
    return [float(word) for word in subprocess.check_output([BUILD / "tests" / program, *words]).split()]


@pytest.mark.parametrize(
    ("states", "central", "ausm", "pressure"),
    [
        (
            (1, 0.3, 0.1, 0, 1, 0.8, 0.2, 0, -0.1, 0.7, 0.2),
            (0.225, 0.05625, 0.01125, -0.01125, 0.74671875),
            (0.0430199233, 0.0298974455, 0.0212934609, 0.0169914685, 0.2313062696),
            0.0414410859,
        ),
        (
            (1.4, 3, 0, 0, 1, 4, 0.9, 0.2, 0, 8, 3),
            (5.265, 10.26675, 0.5265, 0, 37.9738125),
            (-1.1848243824, 4.6355268528, -0.78, 0, -9.9512706769),
            -3.0402217516,
        ),
    ],
)
def test_check_values(states, central, ausm, pressure):
    assert numbers_from("flux_values", *states) == pytest.approx([*central, *ausm, pressure], abs=1e-10, rel=0)


@pytest.mark.parametrize("seed", range(5))
def test_exact_sum_is_exact_in_any_order(seed):
    random = np.random.default_rng(seed)
    large = random.normal(size=100) * 10.0 ** random.integers(-300, 300, 100)
    terms = np.concatenate([large, -large, random.normal(size=100), [5e-324]])
    total = numbers_from("exact_total", *terms)
    assert total == numbers_from("exact_total", *random.permutation(terms))
    assert total[0] == pytest.approx(math.fsum(terms), rel=3e-16, abs=0)
