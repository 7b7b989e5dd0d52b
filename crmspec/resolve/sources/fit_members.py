"""Where each sample of measurements lies in the distribution that was fitted to them."""

from collections.abc import Mapping

from crmspec.model.distributions import Gaussian
from crmspec.model.fitting.families import OFFSETS
from crmspec.model.fitting.limit import Member
from crmspec.model.fitting.profile import Profile
from crmspec.model.mixtures import DEFAULT_SD, Weighted, remaining_weight
from crmspec.resolve.graph import Graph
from crmspec.resolve.rules.fits import OFFSET_KEYS
from crmspec.resolve.sources.fits import Fitted
from crmspec.resolve.term import Name


def members_of(
    graph: Graph, at: Name, fitted: Fitted, profiles: Mapping[str, Profile]
) -> tuple[list[Member], list[Weighted]]:
    """The fitted samples, and the traffic on the default Gaussian, which a limit leaves alone."""
    if fitted.unit == "NM":
        offset_shares = [graph.value(at / "offsets" / name) for name in OFFSET_KEYS]
        shares = (float(remaining_weight(sum(offset_shares))), *offset_shares)
        flown = {offset: share for offset, share in zip(OFFSETS, shares, strict=True) if share > 0}
        return [Member(profile, tuple(flown.values()), tuple(flown)) for profile in profiles.values()], []
    key = {"traffic": "traffic_share", "table": "weight"}.get(graph.value(at / "weighting"))
    weights = {each.name: graph.value(at / "groups" / each.name / key) if key else 1.0 for each in fitted.samples}
    total = sum(weights.values()) + (graph.value(at / "ungrouped_share") if key == "traffic_share" else 0.0)
    members = [
        Member(profile, (weights[name] / total,), (profile.fit.mean,))
        for name, profile in profiles.items()
        if weights[name] > 0
    ]
    on_default = 1 - sum(member.weights[0] for member in members)
    return members, [(on_default, Gaussian(DEFAULT_SD))] if on_default > 1e-12 else []
