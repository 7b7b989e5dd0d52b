"""Where the templates, presets and examples are: inside the wheel, or beside the package in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

TEMPLATES = _ROOT / "templates"
PRESETS = _ROOT / "presets"
EXAMPLES = _ROOT / "scenarios"
