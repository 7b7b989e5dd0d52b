"""What the cover, the control page and the running headers say."""

from crmspec.analysis.provenance import provenance
from crmspec.report.attachments import roles_of
from crmspec.report.images import image_uri
from crmspec.results.results import Results


def front_matter(results: Results) -> dict[str, object]:
    scenario = results.resolution.scenario
    signatories = scenario.settings.plain().get("document", {}).get("signatories", {})
    origin = provenance(scenario)
    logo = scenario.setting("report.logo")
    return {
        "title": scenario.title,
        **{key: scenario.setting(f"document.{key}") for key in ("reference", "revision", "date", "organisation")},
        "signatories": [_signatory(role, signatories.get(role, {})) for role in roles_of(scenario)],
        "logo": image_uri(logo.files[0]) if logo else None,
        "version": results.data["version"],
        "method_revision": results.data["method_revision"],
        "scenario": results.data["scenario"],
        "changes": results.data["set"],
        "commit": origin and origin.commit,
        "modified": origin and origin.modified,
    }


def _signatory(role: str, stated: str | dict[str, str]) -> dict[str, str]:
    return {"role": role, "name": "", "title": ""} | ({"name": stated} if isinstance(stated, str) else stated)
