"""The folder `figures/`: every chart as PNG and SVG, for papers that are written elsewhere."""

import hashlib
import json
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from crmspec.atomic import Content
from crmspec.report.images import svg_uri
from crmspec.scenario.scenario import Scenario

FOLDER = "figures"
# The checksum of each file that we wrote. Any other file in the folder is the user's.
_CHECKSUMS = f"{FOLDER}/.crmspec.json"
_LONGEST_NAME = 60


class Figures:
    """The charts of a report. Where it `postpones` them, the report has a blank for each until `drawings` is called."""

    def __init__(self, *, postpones: bool = False) -> None:
        self.postpones = postpones
        self._charts: dict[str, tuple[Callable[[], bytes], Callable[[], bytes]]] = {}
        self._blanks: dict[str, str] = {}

    def add(self, title: str, inches: tuple[float, float], svg: Callable[[], bytes], png: Callable[[], bytes]) -> str:
        """Gives the data URI of the chart, or of its blank.

        `title` may hold users' names. Of two charts with one title, the second ends in -2. It may end in a location,
        which is left out where that is `all`.
        """
        words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", title.removesuffix(" all")).casefold())
        stem = "-".join(words)[:_LONGEST_NAME].rstrip("-")
        name = next(name for n in count(1) if (name := stem + f"-{n}" * (n > 1)) not in self._charts)
        self._charts[name] = svg, png
        if not self.postpones:
            return svg_uri(svg().decode())
        width, height = (f"{72 * side:f}pt" for side in inches)
        blank = f'<svg xmlns="http://www.w3.org/2000/svg" id="{len(self._charts)}" width="{width}" height="{height}"/>'
        self._blanks[uri := svg_uri(blank)] = name
        return uri

    def drawings(self) -> dict[str, bytes]:
        """The SVG for the URI of each blank."""
        return {uri: self._charts[name][0]() for uri, name in self._blanks.items()}

    def take_files(self) -> dict[str, bytes]:
        """Each chart is forgotten as soon as it is a PNG, which frees its memory."""
        files: dict[str, bytes] = {}
        for name in list(self._charts):
            svg, png = self._charts.pop(name)
            files |= {f"{name}.svg": svg(), f"{name}.png": png()}
        return files


@dataclass
class Change:
    """The arguments of `replace_files`, and what to tell the user."""

    files: dict[str, Content] = field(default_factory=dict)
    aside: list[tuple[str, str]] = field(default_factory=list)
    stale: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def change(out: Path, new: dict[str, bytes], scenario: Scenario, *, whole: bool = True) -> Change:
    """What puts the `new` files in the folder. If they are the `whole` set, our earlier charts go.

    A file that the user added, edited or named in the scenario is never removed or overwritten.
    """
    ours, found = _untouched(out), Change()
    inputs = {file.path.resolve() for file in scenario.files.values()}
    for name, content in new.items():
        path = out / FOLDER / name
        if path.is_file() and name not in ours and path.read_bytes() != content:
            kept = next(free for n in count(1) if not (free := path.with_stem(f"{path.stem}.yours-{n}")).exists())
            found.aside.append((f"{FOLDER}/{name}", f"{FOLDER}/{kept.name}"))
            found.notes.append(f"Your own {name} is now {kept}.")
        found.files[f"{FOLDER}/{name}"] = content
    stale = [name for name in ours if whole and name not in new and (out / FOLDER / name).resolve() not in inputs]
    if stale:
        found.stale = [f"{FOLDER}/{name}" for name in stale]
        found.notes.append(f"Charts of the earlier run that no longer apply were removed from {out / FOLDER}.")
    checksums = {name: ours[name] for name in ours if name not in stale} | {name: _checksum(new[name]) for name in new}
    if checksums:
        found.files[_CHECKSUMS] = json.dumps(checksums, indent=1, sort_keys=True).encode()
    elif stale:
        found.stale.append(_CHECKSUMS)
    return found


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _untouched(out: Path) -> dict[str, str]:
    """Our files that are still as we wrote them. If that cannot be told, all are taken as the user's."""
    try:
        written = dict(json.loads((out / _CHECKSUMS).read_bytes()))
        listed = (path for path in (out / FOLDER).iterdir() if path.name in written and path.is_file())
        return {path.name: written[path.name] for path in listed if _checksum(path.read_bytes()) == written[path.name]}
    except (OSError, ValueError, TypeError):
        return {}
