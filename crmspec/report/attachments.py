"""What a report carries: its results, the inputs to recompute them from, and a manifest."""

import hashlib
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import PurePosixPath

from crmspec.errors import InputError
from crmspec.hashing import as_hashed
from crmspec.inputs import InputFile
from crmspec.report.manifest import MANIFEST, MAX_ATTACHED_BYTES, MAX_ATTACHMENTS, RESULTS, Manifest, plain_name
from crmspec.report.pdf import Attachment
from crmspec.report.summary.headlines import wording_digest
from crmspec.report.wording import wording_of
from crmspec.results.results import Results
from crmspec.scenario.presets import COPIES
from crmspec.scenario.prose import Prose
from crmspec.scenario.scenario import Scenario
from crmspec.scenario.tree import Given

_DEFAULT_ROLES = ("author",)


def roles_of(scenario: Scenario) -> tuple[str, ...]:
    """Who must sign, in order."""
    return tuple(scenario.settings.plain().get("document", {}).get("signatories") or _DEFAULT_ROLES)


def withheld_from(scenario: Scenario) -> frozenset[str]:
    """The input files that are attached by their hashes alone."""
    return frozenset() if scenario.setting("report.attach_data") else scenario.confidential


def attachments_for(results: Results) -> list[Attachment]:
    scenario = results.resolution.scenario
    files, withheld = scenario.files | dict(_overridden_prose(scenario)), withheld_from(scenario)
    # Withheld files have a say in the layout, so that they can be put back beside the extracted ones.
    places = {name: place for name, place in _places(files).items() if name not in withheld}
    attached = [Attachment(RESULTS, results.to_json().encode(), "The results, with every term")]
    _check_size([files[name] for name in places], len(attached[0].content))
    for name, place in places.items():
        other = "A preset, as it was for this report" if name.startswith(f"{COPIES}/") else "An input of the scenario"
        description = "The scenario" if name == scenario.path.name else other
        attached.append(Attachment(place, _content(files[name]), description))
    manifest = Manifest(
        scenario=scenario.path.name,
        roles=roles_of(scenario),
        inputs={name: places.get(name) for name in files},
        matches={
            pattern: found
            for _, _, reference in scenario.references
            for pattern, found in (*reference.matches, *reference.misses)
            if found != (pattern,)
        }
        | scenario.paths.listings,
        attachments={each.name: hashlib.sha256(each.content).hexdigest() for each in attached},
        wording=wording_digest(results.data, wording_of(scenario)),
    )
    attached.append(Attachment(MANIFEST, manifest.dump(), "What is attached, and who must sign"))
    if sum(len(each.content) for each in attached) > MAX_ATTACHED_BYTES:
        raise _too_much()
    return attached


def _overridden_prose(scenario: Scenario) -> Iterator[tuple[str, InputFile]]:
    """Loading reads a Markdown file even where a later layer replaces it, so it must be there to load again."""
    for layer in (*scenario.file_layers, *scenario.change_layers):
        for _, entry in layer.walk():
            if isinstance(entry, Given) and isinstance(entry.value, Prose) and entry.value.file:
                yield from ((file.name, file) for file in entry.value.file.files if file.name not in scenario.files)


def _places(names: Iterable[str]) -> dict[str, str]:
    """Each input's path among the attachments, laid out so that the extracted scenario runs as it is."""
    parts = {name: name.split("/") for name in names}
    depth = max(each.count("..") for each in parts.values())
    if depth == 0 and any(each[0].casefold() in (RESULTS, MANIFEST) for each in parts.values()):
        depth = 1
    # Where paths lead out of the scenario's folder, stand-ins take the place of the folders that they pass.
    used = {part.casefold() for each in parts.values() for part in each}
    stand_in = next(name for n in count() if (name := "scenario" + "_" * n) not in used)
    places: dict[str, str] = {}
    taken = {RESULTS, MANIFEST}
    for name, each in parts.items():
        up = each.count("..")
        path = PurePosixPath(*[stand_in] * (depth - up), *map(plain_name, each[up:]))
        choices = (str(path.with_name("_" * n + path.name)) for n in count())
        places[name] = next(choice for choice in choices if choice.casefold() not in taken)
        taken.add(places[name].casefold())
    return places


def _check_size(files: list[InputFile], besides: int) -> None:
    """Before anything is read."""
    size = besides + sum(file.path.stat().st_size for file in files if file.path.exists())
    if size > MAX_ATTACHED_BYTES or len(files) + 2 > MAX_ATTACHMENTS:
        raise _too_much()


def _too_much() -> InputError:
    return InputError(
        f"The report's attachments pass the limit of {MAX_ATTACHED_BYTES // 2**20} MiB or {MAX_ATTACHMENTS:,} files. "
        "Leave report.attach_data off, so that data is attached by its hashes, or make the files smaller."
    )


def _content(file: InputFile) -> bytes:
    content = as_hashed(file.read_bytes(MAX_ATTACHED_BYTES))
    if hashlib.sha256(content).hexdigest() != file.sha256:
        raise file.error("changed after it was assessed, so the report would not match it. Run again.")
    return content
