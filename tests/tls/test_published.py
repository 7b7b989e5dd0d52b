"""The tables of EUROCONTROL SAF.ET1.ST03.1000-MAN-01-01-E, each cell to the figures that it prints."""

from decimal import Decimal

import pytest

from tests.support import EXAMPLES, assess, close, values

EXAMPLE = EXAMPLES / "ecac-tls-2015" / "scenario.yaml"

# A dash is blank in the source. `landings` is its row "Landing".
TABLES = {
    ("2.6", "involvements"): """
                    runway  mid_air wake    cfit    landing all
        taxi        1       -       -       -       -       1
        take_off    4       -       -       -       -       4
        departure   -       1       1       2       -       4
        en_route    -       1       0       0       -       1
        arrival     -       1       0       13      -       14
        final       -       0       0       19      -       19
        landings    2       -       -       -       20      22
        total       7       3       1       34      20      65
    """,
    ("2.7", "involvements"): """
                    runway  mid_air wake    cfit    landing all
        taxi        1       -       -       -       -       1
        take_off    4       -       -       -       -       4
        departure   -       1       1       2       -       4
        en_route    -       1       0       0       -       1
        arrival     -       1       0       13      -       14
        final_pa    -       0       0       3       -       3
        final_npa   -       0       0       16      -       16
        landing_pa  1       -       -       -       3       4
        landing_npa 1       -       -       -       17      18
        total       7       3       1       34      20      65
    """,
    ("2.8", "frequency"): """
                    runway  mid_air wake    cfit    landing all
        taxi        4.8e-9  -       -       -       -       4.8e-9
        take_off    1.9e-8  -       -       -       -       1.9e-8
        departure   -       4.8e-9  4.8e-9  9.6e-9  -       1.9e-8
        en_route    -       4.8e-9  0       0       -       4.8e-9
        arrival     -       4.8e-9  0       6.3e-8  -       6.8e-8
        final       -       0       0       9.2e-8  -       9.2e-8
        landings    9.6e-9  -       -       -       9.6e-8  1.1e-7
        total       3.4e-8  1.4e-8  4.8e-9  1.6e-7  9.6e-8  3.1e-7
    """,
    ("4.2", "count"): """
                    taxiway runway  mid_air wake    cfit    landing
        taxi        0.7     1       -       -       -       -
        take_off    -       4       -       -       -       -
        departure   -       -       0.63    0.08    2       -
        en_route    -       -       1.08    0.17    0       -
        arrival     -       -       1.17    0.25    13      -
        final_pa    -       -       0.11    0.46    3       -
        final_npa   -       -       0.01    0.04    16      -
        landing_pa  -       1       -       -       -       3
        landing_npa -       1       -       -       -       17
        total       0.7     7       3       1       34      20
    """,
    ("4.5", "baseline"): """
                    taxiway runway  mid_air wake    cfit    landing
        taxi        1.7e-9  2.4e-9  -       -       -       -
        take_off    -       1.9e-8  -       -       -       -
        departure   -       -       2.1e-9  2.7e-10 3.6e-9  -
        en_route    -       -       3.0e-9  4.6e-10 0       -
        tma         -       -       1.3e-8  2.3e-9  5.7e-8  -
        arrival     -       -       3.9e-9  8.3e-10 2.3e-8  -
        final_pa    -       -       4.0e-10 1.7e-9  5.8e-9  -
        final_npa   -       -       4.0e-10 1.7e-9  3.4e-7  -
        landing_pa  -       5.3e-9  -       -       -       1.6e-8
        landing_npa -       5.8e-8  -       -       -       9.9e-7
        total       3.4e-9  3.4e-8  1.0e-8  3.3e-9  6.1e-8  9.6e-8
    """,
    ("5.1", "target"): """
                    taxiway runway  mid_air wake    cfit    landing
        taxi        9.3e-10 1.3e-9  -       -       -       -
        take_off    -       1.1e-8  -       -       -       -
        departure   -       -       1.2e-9  1.5e-10 2.0e-9  -
        en_route    -       -       1.6e-9  2.6e-10 0       -
        tma         -       -       7.0e-9  1.3e-9  3.1e-8  -
        arrival     -       -       2.1e-9  4.6e-10 1.3e-8  -
        final_pa    -       -       2.2e-10 9.2e-10 3.2e-9  -
        final_npa   -       -       2.2e-10 9.2e-10 1.9e-7  -
        landing_pa  -       2.9e-9  -       -       -       8.7e-9
        landing_npa -       3.2e-8  -       -       -       5.4e-7
        total       1.9e-9  1.9e-8  5.5e-9  1.8e-9  3.3e-8  5.3e-8
    """,
    ("5.2", "target"): """
                    taxiway runway  mid_air wake    cfit    landing
        taxi        9e-10   1e-9    -       -       -       -
        take_off    -       1e-8    -       -       -       -
        departure   -       -       1e-9    1e-10   2e-9    -
        en_route    -       -       2e-9    3e-10   0       -
        tma         -       -       7e-9    1e-9    3e-8    -
        arrival     -       -       2e-9    5e-10   1e-8    -
        final_pa    -       -       2e-10   9e-10   3e-9    -
        final_npa   -       -       2e-10   9e-10   2e-7    -
        landing_pa  -       3e-9    -       -       -       9e-9
        landing_npa -       3e-8    -       -       -       5e-7
        total       2e-9    2e-8    5e-9    2e-9    3e-8    5e-8
    """,
    ("6.3", "atm_target"): """
                    taxiway runway  mid_air wake    cfit    landing
        taxi        9e-9    3e-10   -       -       -       -
        take_off    -       2e-9    -       -       -       -
        departure   -       -       8e-10   9e-11   1e-10   -
        en_route    -       -       1e-9    2e-10   0       -
        tma         -       -       5e-9    8e-10   2e-9    -
        arrival     -       -       2e-9    3e-10   7e-10   -
        final_pa    -       -       2e-10   6e-10   2e-10   -
        final_npa   -       -       2e-10   6e-10   1e-8    -
        landing_pa  -       7e-10   -       -       -       1e-9
        landing_npa -       8e-9    -       -       -       6e-8
        total       2e-8    4e-9    4e-9    1e-9    2e-9    6e-9
    """,
}


@pytest.fixture(scope="module")
def results():
    return assess(EXAMPLE)


def differing(terms, table, stage):
    """The cells that do not round to the printed figure. Where the source prints nothing or 0, there is no target."""
    header, *rows = (line.split() for line in table.strip().splitlines())
    found = set()
    for row, *cells in rows:
        for column, printed in zip(header, cells, strict=True):
            at = "all_categories" if column == "all" else f"categories.{column}"
            ours = terms.get(f"tls_derivation.{at}.{row}.{stage}")
            if printed in ("-", "0"):
                agrees = ours is None or (stage == "count" and ours == 0)
            else:
                agrees = Decimal(ours).quantize(Decimal(printed)) == Decimal(printed)
            if not agrees:
                found.add((column, row))
    return found


@pytest.mark.parametrize(("number", "stage"), TABLES)
def test_each_table_within_its_rounding(results, number, stage):
    assert differing(values(results), TABLES[number, stage], stage) == set()


def test_table_4_3(results):
    printed = {"taxiway": (1, 1), "runway": (1, 1), "mid_air": (0.69, 1), "wake": (0.69, 1), "cfit": (0.51, 0.72)}
    terms = values(results)
    for category, factors in (printed | {"landing": (1, 1)}).items():
        ours = [terms[f"tls_derivation.categories.{category}.{name}_factor"] for name in ("trend", "regional")]
        assert tuple(round(factor, 2) for factor in ours) == factors
    assert round(terms["tls_derivation.growth_factor"], 2) == 0.55


def test_the_printed_atm_total_is_a_sum_of_rounded_values(results):
    terms = values(results)
    totals = [terms[f"tls_derivation.categories.{name}.total.atm_target"] for name in terms["tls_derivation.columns"]]
    assert sum(float(f"{total:.0e}") for total in totals) == close(3.7e-8)
    fatal = [0.7 * 97.1 * 0.1, 7 * 1.3 * 0.181, 3 * 0.955**8 * 0.72, 0.955**8 * 9.1 * 0.069]
    fatal += [34 * 0.92**8 * 0.72 * 1.3 * 0.043, 20 * 11.9 * 0.01]
    exact = sum(fatal) / 207.4e6 * 0.947**11
    assert terms["tls_derivation.atm_total"] == close(exact)
    assert terms["tls_derivation.atm_total_per_hour"] == close(exact / 1.5)
    assert terms["tls_derivation.reference_ratio"] == close(exact / 1.5 / 1.55e-8)


def test_the_example_is_clean(results):
    assert results["warnings"] == []
    assert results["locations"]["all"]["not_assessed"] == {}
    assert all(row["agrees"] for row in results["compare"])
