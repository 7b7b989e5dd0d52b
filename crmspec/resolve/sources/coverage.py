"""What it does to counted exposure when only a share of the traffic was seen."""

from collections.abc import Iterable

from crmspec.resolve.caveat import Worst

_EXPOSURES = (".passings", ".pairs", ".proximities", ".density")


def exposure_times(factor: float, counted: Iterable[str]) -> tuple[Worst, ...]:
    """Every exposure among the counted terms, made `factor` times as high.

    Where a share p is seen, encounters go as p² and hours as p, so the factor is 1 / p.
    """
    wanted = (name for name in counted if name.endswith(_EXPOSURES) and not name.startswith("traffic."))
    return tuple(Worst(name, factor) for name in wanted)
