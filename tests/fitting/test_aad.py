"""The tail of atypical AAD, against NLR-CR-2005-443 and against known tails."""

import math

import numpy as np
import pytest
from scipy.optimize import minimize

from crmspec.errors import OutOfRange
from crmspec.model.distributions import Gaussian, Laplace
from crmspec.model.fitting.aad import bin_deviations, fit_aad_tail
from tests.support import close

CORE = Laplace.from_sd(39.8)
AFI = ([300, 400, -700, 1700], np.array([50, 9, 50, 20]) / 60, 204_487.2)

# Typical and combined shares in each interval, then in it or beyond.
TABLE_4_4 = """\
0.8308 0.8308 1.00000 1.00000
0.16436 0.16436 0.16923 0.16921
0.00471 0.00471 0.00484 0.00485
0.00013 0.00014 0.00014 0.00015
3.9E-06 4.6E-06 4E-06 1E-05
1.1E-07 1.1E-07 1.1E-07 5.8E-06
3.2E-09 3.2E-09 3.3E-09 5.7E-06
9.1E-11 4.1E-06 9.3E-11 5.7E-06
2.6E-12 2.6E-12 2.7E-12 1.6E-06
7.4E-14 7.4E-14 7.6E-14 1.6E-06
2.1E-15 2.1E-15 2.2E-15 1.6E-06
6.1E-17 6.1E-17 6.3E-17 1.6E-06
1.7E-18 1.7E-18 1.8E-18 1.6E-06
5E-20 5E-20 5.1E-20 1.6E-06
1.4E-21 1.4E-21 1.5E-21 1.6E-06
4.1E-23 4.1E-23 4.2E-23 1.6E-06
1.2E-24 1.2E-24 1.2E-24 1.6E-06
3.3E-26 1.6E-06 3.4E-26 1.6E-06"""


def test_table_4_4_to_its_printed_digits():
    bins = bin_deviations(CORE, *AFI)
    columns = (bins.typical, bins.combined, bins.typical_or_beyond, bins.combined_or_beyond)
    differing = {}
    for row, line in enumerate(TABLE_4_4.splitlines()):
        for column, printed in enumerate(line.split()):
            digits = len(printed.partition("E")[0].replace(".", "").lstrip("0"))
            if float(f"{columns[column][row]:.{digits}g}") != float(printed):
                differing[printed] = columns[column][row]
    # The one exception is the core's share beyond 50 ft, which the same row also prints as 0.16921.
    assert differing == {"0.16923": close(math.exp(-50 * math.sqrt(2) / 39.8))}


def laplace_bins(sd, lows):
    return -np.diff(np.exp(-math.sqrt(2) * lows / sd), append=0)


def test_the_afi_tail_is_the_most_likely_and_lies_among_the_reports_four():
    bins = bin_deviations(CORE, *AFI)

    def cost(logarithms):
        weight, sd = np.exp(logarithms)
        model = (1 - weight) * laplace_bins(39.8, bins.lows) + weight * laplace_bins(sd, bins.lows)
        return -1e6 * bins.combined @ np.log(model)

    expected = np.exp(minimize(cost, np.log([1e-5, 1200]), method="Nelder-Mead", options={"xatol": 1e-6}).x)
    tail = fit_aad_tail(CORE, bins)
    assert [tail.weight, tail.sd] == close(expected, 1e-3)
    assert 5e-6 < tail.weight < 2.5e-5
    assert 480 < tail.sd < 2400


@pytest.mark.parametrize(("core", "weight", "sd"), [(CORE, 1e-5, 1200), (CORE, 2e-4, 480), (Gaussian(30), 1e-7, 800)])
def test_a_known_tail_is_recovered(core, weight, sd):
    deviations = np.random.default_rng(sd).laplace(0, sd / math.sqrt(2), 40_000)
    tail = fit_aad_tail(core, bin_deviations(core, deviations, np.full(40_000, weight / 40_000), 1))
    assert [tail.weight, tail.sd] == close([weight, sd], 0.03)


def test_each_deviation_may_have_its_own_flight_time():
    bins = bin_deviations(CORE, [349, 350, 449], [1, 1, 2], [1000, 2000, 4000])
    assert bins.reported[3:6] == close([1e-3, 1e-3, 0])


@pytest.mark.parametrize("deviations", [[], [20]])
def test_nothing_atypical_gives_no_tail(deviations):
    assert fit_aad_tail(CORE, bin_deviations(CORE, deviations, [1] * len(deviations), 1e5)).weight == 0


@pytest.mark.parametrize(
    ("deviation", "duration", "hours", "message"),
    [(1e5, 1, 1e5, "over 60,000"), (400, 1, 0, "above zero"), (400, 6, 10, "half"), (300, 4.9, 10, "not converge")],
)
def test_what_cannot_be_fitted_is_refused(deviation, duration, hours, message):
    with pytest.raises(OutOfRange, match=message):
        fit_aad_tail(CORE, bin_deviations(CORE, [deviation], [duration], hours))
