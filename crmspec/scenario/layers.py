"""Reading the layers of a scenario: its file, those that it extends, and changes from the command line."""

import re
from dataclasses import dataclass, field

from crmspec.errors import InputError, Position, Problem, suggestion
from crmspec.inputs import InputFile
from crmspec.scenario.files import Folder
from crmspec.scenario.presets import COPIES, PREFIX, bundled_presets
from crmspec.scenario.sections.root import Root
from crmspec.scenario.tree import Branch, Given, marked
from crmspec.scenario.validate import Validator
from crmspec.scenario.yaml_reader import MAX_BYTES, MAX_DEPTH, Node, read_yaml
from crmspec.version import FORMAT

MAX_EXTENDED = 16


@dataclass
class LayerReader:
    """Gathers every fault in `problems`, and raises only where reading cannot go on."""

    folder: Folder
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    files: list[InputFile] = field(default_factory=list)
    presets: list[Branch] = field(default_factory=list)

    def file_layers(self, file: InputFile, extending: tuple[InputFile, ...] = ()) -> list[Branch]:
        """The layers of `file`, those of the files that it extends first."""
        self.files.append(file)
        node = read_yaml(file.read_text(MAX_BYTES), file.name, self.problems)
        if not isinstance(node.content, dict):
            raise file.error('is not a scenario. One starts with "format: 1"; `crmspec init` writes a starter.', 1, 1)
        _refuse_newer_format(node.content.get("format"))
        folder = self.folder.of(file)
        layer = Validator(folder, self.problems, self.warnings).layer(node, Root)
        bases = layer.at("extends")
        if not isinstance(bases, Given):
            return [layer]
        chain = (*extending, file)
        earlier = []
        for path in bases.value or ():
            if path.lower().startswith(PREFIX):
                self._read_preset(path[len(PREFIX) :].strip().lower(), bases.position, chain)
            else:
                earlier += self.file_layers(self._base(path, bases.position, folder, chain), chain)
        return [*earlier, layer]

    def _read_preset(self, name: str, position: Position, chain: tuple[InputFile, ...]) -> None:
        known = bundled_presets()
        copies = self.folder.refer([f"{COPIES}/{name}.yaml"]).files if re.fullmatch(r"[a-z0-9-]+", name) else ()
        file = copies[0] if copies else known.get(name)
        if file is None:
            message = f'"{name[:60]}" is not a preset.{suggestion(name, known)} There are {", ".join(known)}.'
            raise InputError(Problem(message, position, "extends"))
        if len(self.files) > MAX_EXTENDED or file in chain:
            message = f"is a cycle, or exceeds the limit of {MAX_EXTENDED} extended files. Remove one of the links."
            raise InputError(Problem(message, position, "extends"))
        if name not in known or file.sha256 != known[name].sha256:
            message = f"{PREFIX}{name} is read from {file.name}, and this release has no preset with that content."
            self.warnings.append(Problem(f"{message} Delete the file to use the bundled one.", position, "extends"))
        self.presets += [marked(layer, "borrowed", name) for layer in self.file_layers(file, chain)]

    def _base(self, path: str, position: Position, folder: Folder, chain: tuple[InputFile, ...]) -> InputFile:
        found = folder.refer([path]).files
        if len(found) != 1:
            message = f'"{path}" is not found. Check the path, which starts from the folder of this file.'
            message += f' For the preset, write "{PREFIX}{path}".' if path in bundled_presets() else ""
        elif any(found[0].path.samefile(file.path) for file in chain):
            message = f"a cycle: {' extends '.join(file.name for file in (*chain, found[0]))}. Remove one of the links."
        elif len(self.files) > MAX_EXTENDED:
            message = f"exceeds the limit of {MAX_EXTENDED} extended files. Merge some of them."
        else:
            return found[0]
        raise InputError(Problem(message, position, "extends"))

    def change_layer(self, change: str, position: Position) -> Branch:
        """The layer for one TERM=VALUE. Its paths start from the file at `position`, or else from the scenario's."""
        name, _, written = (part.strip() for part in change.partition("="))
        keys = name.split(".")
        if not name or not written or len(keys) > MAX_DEPTH or keys[0] in ("extends", "basis"):
            message = f'"{change[:80]}" is not TERM=VALUE. Write one such as "vertical.py_same=0.059".'
            self.problems.append(Problem(message, position))
            return Branch({}, position)
        node = read_yaml(written, position.file, self.problems, at=position)
        for key in reversed(keys):
            node = Node({key: node}, position)
        folder = next((self.folder.of(file) for file in self.files if file.name == position.file), self.folder)
        return Validator(folder, self.problems, self.warnings).layer(node, Root)


def _refuse_newer_format(node: Node | None) -> None:
    """Comes before validation, which would bury this under the newer format's unknown keys."""
    if node and isinstance(node.content, str) and node.content.isdecimal() and float(node.content) > FORMAT:
        message = f"format {node.content[:20]} is newer than this crmspec reads ({FORMAT}). Upgrade crmspec."
        raise InputError(Problem(message, node.position, "format"))
