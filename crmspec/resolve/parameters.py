"""Help with the parameters that an analyst must bring: what a missing one is, and whether Py(0) fits today's fleets."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache

from crmspec.bundle import PRESETS
from crmspec.errors import UnknownTerm
from crmspec.formatting import listing, number
from crmspec.model.aircraft_overlap import lateral_overlap
from crmspec.model.distributions import Gaussian, is_centred
from crmspec.resolve.awaited import form_title
from crmspec.resolve.meanings import meaning
from crmspec.resolve.term import Absent, Term
from crmspec.scenario.files import DiskLocator, Folder
from crmspec.scenario.layers import LayerReader
from crmspec.scenario.location_paths import SENT_TABLES
from crmspec.scenario.presets import DERIVED_FROM, PREFIX, bundled_presets
from crmspec.scenario.tree import Branch, Given

_MOST_EXPLAINED = 12
_PY = "vertical.py_same"
_GNSS_SD = 0.06123  # NM: NLR-CR-2005-443, section 3.5, and EUR/SAM 2016, section 4.2.3
_AFI_WINGSPAN = 158.71  # ft: its Table 3.17
# AFI's fleet, with half of its time on GNSS, has 0.45 of the overlap that GNSS alone gives.
_FAR_BELOW = 0.4


@cache
def _presets() -> dict[str, Branch]:
    reader = LayerReader(Folder("", PRESETS, DiskLocator()))
    return {name: reader.file_layers(file)[0] for name, file in bundled_presets().items()}


def missing_help(names: Iterable[str]) -> list[str]:
    """A line for each missing input that says what it is and what the presets hold, then how to take a preset."""
    names = list(dict.fromkeys(names))
    lines = [line for name in names[:_MOST_EXPLAINED] if (line := _explained(name))]
    if any(map(_held, names)):
        lines.append(
            f'Give your own values if you have them. To borrow published ones, add "extends: {PREFIX}cautious" to the '
            "scenario. Your own values, their inputs and null take priority over a preset."
        )
    return lines


def _explained(name: str) -> str | None:
    if SENT_TABLES.fullmatch(name):
        return f"{name}: the {form_title(name)}, which the State has yet to send."
    try:
        means = meaning(name)
    except UnknownTerm:
        return None
    title = means.title if means.title[1:2].isupper() else means.title[:1].lower() + means.title[1:]
    derived = f" It can also be derived from {DERIVED_FROM[name]}." if name in DERIVED_FROM else ""
    held = "; ".join(f"{value} in {listing(presets)}" for value, presets in _held(name).items())
    scope = ", for a separation of 1000 ft," if name == "height_keeping.pz_adjacent" else ""
    offer = f" The presets hold{scope} {held}." if held else " No preset holds it." if means.symbol else ""
    return f"{name}: {title}{f' ({means.unit})' if means.unit else ''}.{derived}{offer}"


def _held(name: str) -> dict[str, list[str]]:
    """The presets that hold a value for `name`, by that value as it is written."""
    found = defaultdict(list)
    for preset, layer in _presets().items():
        entry = layer.at(name)
        if isinstance(entry, Given):
            found[entry.written].append(preset)
        elif entry and "family" in entry.entries:
            keys = (f"{key}: {given.written}" for key, given in entry.walk() if isinstance(given, Given))
            found[f"{{{', '.join(keys)}}}"].append(preset)
    return found


def low_py_warnings(used: Mapping[str, Term | Absent]) -> Iterator[str]:
    """For a Py(0) that is stated, or follows from stated track keeping. Measurements and offsets are good reasons."""
    py, track_keeping, wingspan = (used.get(name) for name in (_PY, "vertical.track_keeping", "aircraft.wingspan"))
    if not isinstance(py, Term) or py.origin == "data":
        return
    if py.origin == "derived":
        below = (term for name, term in used.items() if name.startswith("vertical.track_keeping."))
        measured = any(isinstance(term, Term) and term.origin == "data" for term in below)
        if measured or not isinstance(track_keeping, Term) or not is_centred(track_keeping.value):
            return
    span = wingspan.value if isinstance(wingspan, Term) else _AFI_WINGSPAN
    gnss = float(lateral_overlap(Gaussian(sd=_GNSS_SD), 0.0, span))
    if 0 < py.value < _FAR_BELOW * gnss:
        yield (
            f"{_PY}: Py(0) is {number(py.value, 3)}, far below what aircraft of this wingspan "
            f"have on GNSS (sd {_GNSS_SD} NM). Published values for GNSS are 0.237 (NLR-CR-2005-443, Table 3.16) and "
            "0.2902 (EUR/SAM 2016, section 4.2.3). If your traffic uses GNSS and flies no offsets, the risk from "
            f"traffic on the same track is over {int(gnss / py.value):,} times as high as computed. Check the value."
        )
