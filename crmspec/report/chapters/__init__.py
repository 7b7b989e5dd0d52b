"""The chapters of the report. Each has a module here and a template of the same name.

A module's `context(results, theme)` gives the template's variables, or None where the chapter has nothing to say.
"""

from crmspec.assessments import SECTIONS

# In order, by the parts after which a scenario can place its own sections.
PARTS = {
    "summary": ["summary"],
    "argument": ["argument"],
    "airspace": ["airspace"],
    "data": ["flight_hours", "traffic", "tracks", "fleet", "fits"],
    "risk": [*SECTIONS, "deviations", "region", "tls_derivation"],
    "projections": [
        "projections",
        "cases",
        "sensitivity",
        "uncertainty",
        "trend",
        "changes",
        "comparison",
        "conclusions",
    ],
    "appendices": ["terms", "notes", "inputs", "glossary"],
}
