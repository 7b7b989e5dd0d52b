"""Taking on trust what was counted from data that is not attached."""

from dataclasses import dataclass, field
from typing import Any

from crmspec.errors import InputError
from crmspec.resolve.counting import Counted, Evidence


@dataclass
class OnTrust:
    """Answers for a data source from the attached results, and remembers the terms that it gave."""

    recorded: dict[str, Any]
    terms: dict[str, None] = field(default_factory=dict)
    asked: bool = False

    def __call__(self, case: str | None, location: str, source: str) -> Counted:
        try:
            place = (self.recorded if case is None else self.recorded["cases"][case])["locations"][location]
            notes = place["data"][source]
        except KeyError:
            raise InputError(f"results.json does not say what {source} counted at {location}.") from None
        own = {name: term for name, term in place["terms"].items() if term.get("counted_by") == source}
        for name in own:
            if name.endswith("risk") or name.startswith(("tls.", "growth.")):
                raise InputError(f"results.json says that {name} was counted from data, which it never is.")
        self.asked = True
        self.terms |= dict.fromkeys(own)
        return Counted(
            {name: tuple(value) if isinstance(value := term["value"], list) else value for name, term in own.items()},
            unknown=notes["unknown"],
            warnings=notes["warnings"],
            assumptions=notes["assumptions"],
            evidence=[Evidence(each["text"], each["adequate"]) for each in notes["evidence"]],
            inputs=tuple(dict.fromkeys(name for term in own.values() for name in term["inputs"])),
            trusted=True,
        )
