"""A model as its chapter shows it: its equation, symbols and inputs, and the worst location worked through."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from crmspec.assessments import ASSESSMENTS
from crmspec.model.distributions import Distribution
from crmspec.report.risk_view import worst_location
from crmspec.report.subject_tables import SubjectTable, entry_of, subject_tables
from crmspec.report.term_tables import Matrix, Records, arrange, matrices, too_long
from crmspec.report.worked.steps import Step, unworked_steps, worked_steps
from crmspec.resolve.meanings import meaning
from crmspec.resolve.resolution import ResolvedLocation
from crmspec.resolve.rulebook import rules_for
from crmspec.resolve.term import Rule, Term
from crmspec.results.results import Results


@dataclass(frozen=True)
class Model:
    """What a chapter says of its model. `main_terms` are shown for every location.

    `symbols_of` names terms whose symbols the source's equation has, though a scenario may not use them.
    `equation_of` names a term whose rules declare that equation, if the risk's own rules do not.
    """

    assessment: str
    more_goals: tuple[str, ...] = ()
    main_terms: tuple[str, ...] = ()
    symbols_of: tuple[str, ...] = ()
    equation_of: str = ""

    @property
    def goals(self) -> tuple[str, ...]:
        return ASSESSMENTS[self.assessment].risk, *self.more_goals


@dataclass(frozen=True)
class Symbol:
    latex: str
    title: str
    unit: str


@dataclass(frozen=True)
class ModelView:
    """`location` is the one that is worked through, and empty where there is only one."""

    location: str
    is_assessed: bool
    is_stated: bool
    is_stated_everywhere: bool
    # The values of the settings that choose between forms of the model, at any location.
    choices: list[str]
    source_form: list[str]
    reference: str
    symbols: list[Symbol]
    inputs: list[Matrix]
    records: list[Records]
    long_collections: list[str]
    shares_inputs: bool
    steps: list[Step]
    other_steps: list[Step]
    subjects: list[SubjectTable]
    derived: list[Matrix]


def reached(resolved: ResolvedLocation, goals: Iterable[str], stops: Iterable[str] = ()) -> dict[str, Term]:
    """The terms under `goals`, each before its inputs, less `stops`. It goes no deeper than data and targets."""
    found: dict[str, Term] = {}
    seen, waiting = set(stops), [goal for goal in goals if goal in resolved.used][::-1]
    while waiting:
        if (name := waiting.pop()) not in seen:
            seen.add(name)
            term = resolved.used[name]
            if isinstance(term, Term):
                found[name] = term
            if name not in resolved.graph.leaves and not name.startswith("tls."):
                waiting += reversed(term.inputs)
    return found


def model_view(results: Results, model: Model, builds_on: Model | None = None) -> ModelView:
    """The steps of the model that it `builds_on` are left to that one's chapter."""
    locations, worst = results.resolution.base, worst_location(results, model.assessment)
    graph, risk = locations[worst].graph, model.goals[0]
    earlier_risks = [a.risk for a in ASSESSMENTS.values()][: list(ASSESSMENTS).index(model.assessment)]

    def terms_of(resolved: ResolvedLocation) -> dict[str, Term]:
        before = reached(resolved, earlier_risks)
        described = [name for name, term in before.items() if isinstance(term.value, Distribution)]
        return reached(resolved, model.goals, [*described, *reached(resolved, builds_on.goals if builds_on else ())])

    found = {location: terms_of(resolved) for location, resolved in locations.items()}
    inputs = {location: dict(_inputs(terms)) for location, terms in found.items()}
    new = {name for at, terms in inputs.items() for name in terms.keys() - reached(locations[at], earlier_risks)}
    shares_inputs = any(terms.keys() - new for terms in inputs.values())
    inputs = {at: {name: term for name, term in terms.items() if name in new} for at, terms in inputs.items()}
    plain, records = arrange(inputs, sorted(new))

    whole = _whole_equation(model.equation_of or risk, found[worst].values())
    printed = {whole.equation} if whole.source_form == (whole.equation,) else set()
    steps = worked_steps(found[worst], graph, printed)
    everywhere = [*found.values(), *(terms_of(r) for r in results.resolution.everywhere() if r.case)]
    stated = {at: _is_stated(terms[risk]) for at, terms in found.items() if risk in terms}
    with_crossings = any(name.startswith("vertical.crossing.") for name in found[worst])
    source_form = [line for line in whole.source_form if with_crossings or not line.startswith("+")]
    main = [name for name in model.main_terms if any(name in t and t[name].rule for t in found.values())]
    return ModelView(
        location=worst if len(locations) > 1 else "",
        is_assessed=risk in found[worst],
        is_stated=stated.get(worst, False),
        is_stated_everywhere=bool(stated) and all(stated.values()),
        choices=sorted({t.value for terms in inputs.values() for t in terms.values() if isinstance(t.value, str)}),
        source_form=source_form,
        reference=whole.reference,
        symbols=_symbols([*model.goals[:1], *model.symbols_of], everywhere),
        inputs=matrices(plain, inputs, locations, compact=True),
        records=[table for table in records if table.fits_a_page],
        long_collections=too_long(records),
        shares_inputs=shares_inputs,
        steps=steps,
        other_steps=[step for terms in everywhere for step in unworked_steps(terms, printed)],
        subjects=list(subject_tables(found, locations, worst)),
        derived=matrices(main, found, locations, compact=True) if len(locations) > 1 else [],
    )


def _is_stated(term: Term) -> bool:
    return term.rule is None


def _inputs(terms: dict[str, Term]) -> Iterator[tuple[str, Term]]:
    """Those of route pairs, flows and events are in the tables of their subjects."""
    return ((name, term) for name, term in terms.items() if not term.rule and not entry_of(name))


def _whole_equation(name: str, terms: Iterable[Term]) -> Rule:
    """The rule that ran the source's whole equation, or else the most general one that could have."""
    used = (term.rule for term in terms if term.rule and term.rule.source_form)
    return next(used, None) or next(rule for rule in reversed(rules_for(name)) if rule.source_form)


def _is_of_a_distribution(name: str, terms: dict[str, Term]) -> bool:
    while name:
        if name in terms and isinstance(terms[name].value, Distribution):
            return True
        name = name.rpartition(".")[0]
    return False


def _symbols(always: Sequence[str], everywhere: Iterable[dict[str, Term]]) -> list[Symbol]:
    """Each symbol once. Those of a distribution's parameters mean something only beside its own equation."""
    names = dict.fromkeys(always)
    for terms in everywhere:
        for name, term in terms.items():
            if not _is_of_a_distribution(name, terms):
                names[name] = None
                if term.rule and term.rule.is_formula:
                    names |= {below: None for below in term.inputs if below not in terms}
    symbols: dict[str, Symbol] = {}
    for means in map(meaning, names):
        if means.symbol and not means.symbol.startswith("f_"):
            symbols.setdefault(means.symbol, Symbol(means.symbol, means.title, means.unit))
    return sorted(symbols.values(), key=lambda symbol: _alphabetical(symbol.latex))


def _alphabetical(latex: str) -> tuple[bool, str, str]:
    """Latin letters, then Greek ones."""
    letters = latex.replace(r"\dot{", "").replace(r"\bar{", "")
    return letters.startswith("\\"), letters.lstrip("\\")[0].lower(), letters
