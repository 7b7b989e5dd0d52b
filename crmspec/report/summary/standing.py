"""Where one assessment stands, as plain values for the summary, the argument and the conclusions."""

from crmspec.assessments import ASSESSMENTS
from crmspec.local_risk import REGION, LocalRisk, worst
from crmspec.report.wording import shown_risk
from crmspec.results.contract import ResultsRecord, status_of
from crmspec.results.partial_totals import least_allowance, operational_risk_alone
from crmspec.results.verdicts import deciding_risk, projected_risks, recorded_risks, upper_risk


def standing(name: str, results: ResultsRecord) -> dict[str, object]:
    verdict, several = results["assessments"][name], len(results["locations"]) > 1
    by_location, known, projected = verdict["by_location"], recorded_risks(verdict), projected_risks(verdict)
    region, is_total = verdict.get("region"), name == "vertical_total"
    mean = None
    if region and region["risk"] is not None and region["tls"] is not None:
        mean = LocalRisk(region["risk"], region["tls"], REGION)
    risks = {
        "deciding": deciding_risk(verdict),
        "upper": upper_risk(verdict),
        "highest": worst(known) if known else None,
        "mean": mean,
        "first_over": next((risk for risk in projected if risk.is_over), None),
        "last": projected[-1] if projected[1:] else None,
        "operational": operational_risk_alone(results) if is_total else None,
    }
    years_over = (local["first_year_over"] for local in by_location.values())
    return {
        **{key: shown_risk(risk, several) for key, risk in risks.items()},
        "title": ASSESSMENTS[name].title,
        "status": status_of(verdict),
        "tls": verdict["tls"],
        "year": projected[0].year if projected else None,
        "first_year_not_shown": verdict.get("first_year_not_shown"),
        "first_local_year_over": min(filter(None, years_over), default=None),
        "locations": len(by_location),
        "locations_over": sum(risk.is_over for risk in known),
        "missing": verdict["missing"],
        "gaps": [at for at, local in by_location.items() if local["missing"] and several],
        "not_asked": [at for at in results["locations"] if at not in by_location],
        "sent_nothing": region["sent_nothing"] if region else [],
        "allowance": least_allowance(results) if is_total else None,
    }
