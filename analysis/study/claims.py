"""The paper's claims, each stated as a test that a sweep can pass or fail."""

import math
from dataclasses import dataclass, field
from typing import Any

MIN_R2 = 0.98
# The ratios of a measure, after a change to before it, that bear a claim out.
RISES = (1.02, math.inf)
FALLS = (0.0, 1 / 1.02)
HARDLY_CHANGES = (1 / 1.1, 1.1)
DOUBLES = (2 / 1.25, 2 * 1.25)

# The two values of each parameter that the paper compares.
PAPER_ENDS: dict[str, tuple[Any, Any]] = {
    "gamma": (125, 1000),
    "p_rewire": (0.0, 0.04),
    "delta_u": (0.6, 0.8),
    "k": (8, 4),
    "placement": ("uniform", "compact"),
}


@dataclass(frozen=True)
class Claim:
    """That changing `axis` multiplies `measure` by a ratio within `band`."""

    section: str
    """Where the paper makes it."""
    text: str
    measure: str
    axis: str
    band: tuple[float, float]
    where: dict[str, Any] = field(default_factory=dict)
    """The setting to which the claim is confined."""
    only_paper_ends: bool = False
    """Whether it speaks of the paper's two values alone. If not, a sweep's own ends will do."""


K8, K4, WEAK = {"k": 8}, {"k": 4}, {"delta_u": 0.6}

FIT_SECTION = "4.3"
FIT_CLAIMS = {
    "r2_uncentred": f"Every Bass fit has R² > {MIN_R2} (uncentred, as in the published table)",
    "r2": f"Every Bass fit has R² > {MIN_R2} (centred, the usual kind)",
}
CLAIMS = (
    Claim("4.4", "p rises with γ", "p", "gamma", RISES),
    Claim("4.4", "γ hardly changes q", "q", "gamma", HARDLY_CHANGES),
    Claim("4.4", "q rises with Pr", "q", "p_rewire", RISES),
    Claim("4.4", "q about doubles with Pr", "q", "p_rewire", DOUBLES, K8 | WEAK, True),
    Claim("4.4", "p falls with Pr", "p", "p_rewire", FALLS),
    Claim("5", "Δu raises p for k = 8", "p", "delta_u", RISES, K8),
    Claim("5", "Δu raises q for k = 8", "q", "delta_u", RISES, K8),
    Claim("4.4", "Δu hardly changes p for k = 4", "p", "delta_u", HARDLY_CHANGES, K4, True),
    Claim("4.4", "Δu hardly changes q for k = 4", "q", "delta_u", HARDLY_CHANGES, K4, True),
    Claim("4.4", "k = 4 moves the region to higher p", "p", "k", RISES, WEAK, True),
    Claim("4.6", "Takeoff comes sooner as γ rises", "takeoff", "gamma", FALLS),
    Claim("4.6", "Takeoff comes sooner as Δu rises, for k = 8", "takeoff", "delta_u", FALLS, K8),
    Claim("4.6", "Takeoff comes sooner for k = 4", "takeoff", "k", FALLS, WEAK, True),
    Claim("4.6", "Pr hardly changes takeoff", "takeoff", "p_rewire", HARDLY_CHANGES),
    Claim("4.4", "Placement hardly changes p", "p", "placement", HARDLY_CHANGES),
    Claim("4.4", "Placement hardly changes q", "q", "placement", HARDLY_CHANGES),
    Claim("4.6", "Placement hardly changes takeoff", "takeoff", "placement", HARDLY_CHANGES),
    # The paper states or conjectures these, but never varies their parameters.
    Claim("5", "p rises with the number of innovators", "p", "innovator_share", RISES),
    Claim("4.5", "Heterogeneity in Δu lowers q/p", "q/p", "delta_u_sd", FALLS),
    Claim("4.5", "Heterogeneity in α lowers q/p", "q/p", "alpha_sd", FALLS),
)
