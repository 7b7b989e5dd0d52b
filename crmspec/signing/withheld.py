"""Taking on trust what was counted from data that is not attached."""

from collections import Counter
from dataclasses import dataclass, field

from crmspec.errors import InputError
from crmspec.formatting import listing
from crmspec.resolve.counting import Counted, Evidence
from crmspec.results.caveats import caveat_from
from crmspec.results.contract import ResultsRecord, Value, every_case
from crmspec.results.tables import table_from
from crmspec.signing.findings import Finding, caution, note

_MOST_ENTRIES = 4


@dataclass
class OnTrust:
    """Answers for a data source from the attached results, and remembers the terms that it gave."""

    recorded: ResultsRecord
    terms: dict[str, None] = field(default_factory=dict)
    asked: bool = False

    def __call__(self, case: str | None, location: str, source: str) -> Counted:
        self.asked = True
        try:
            record = every_case(self.recorded)[case]["locations"][location]
            notes = record["data"][source]
        except KeyError:
            # Only a comparison reads this source here, or it is newer than the report.
            return Counted(trusted=True)
        counted = {name: term for name, term in record["terms"].items() if term.get("counted_by") == source}
        for name in counted:
            if name.endswith("risk") or name.startswith(("tls.", "growth.")):
                raise InputError(f"results.json says that {name} was counted from data, which it never is.")
        self.terms |= dict.fromkeys(counted)
        return Counted(
            {name: _frozen(term["value"]) for name, term in counted.items()},
            caveats=list(map(caveat_from, notes.get("caveats", []))),
            unknown=notes["unknown"],
            warnings=notes["warnings"],
            assumptions=notes["assumptions"],
            evidence=[Evidence(each["text"], each["adequate"]) for each in notes["evidence"]],
            inputs=tuple(notes["inputs"]),
            account=list(map(table_from, notes.get("tables", []))),
            trusted=True,
        )

    def findings(self, absent: list[str]) -> list[Finding]:
        if not self.asked:
            return [note(f"Attached by hash alone, and needed for no figure: {listing(absent)}.")] if absent else []
        message = (
            f"Terms taken on trust, since their data is attached by hash alone: {listing(absent)}. "
            "So are the caveats on that data. To recompute them too, add --data DIR."
        )
        return [caution(message, *(_gathered(list(self.terms)) or ["(the data gave no terms)"]))]


def _frozen(value: Value) -> object:
    return tuple(value) if isinstance(value, list) else value


def _gathered(names: list[str]) -> list[str]:
    """With `*` for the entries of a long collection, such as aircraft types or reports."""

    def family(name: str, index: int) -> str:
        parts = name.split(".")
        if len(parts) > 3:
            parts[index] = "*"
        return ".".join(parts)

    for index, most in ((-2, _MOST_ENTRIES), (-1, 2 * _MOST_ENTRIES)):
        sizes = Counter(family(name, index) for name in names if "*" not in name)
        names = [family(name, index) if sizes[family(name, index)] > most else name for name in names]
    return [name if count == 1 else f"{name} ({count:,} terms)" for name, count in Counter(names).items()]
