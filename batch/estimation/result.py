"""What an estimation found, and what can be made of it."""

from dataclasses import asdict, astuple, dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from analysis.figures.adoption import plot_adoption
from batch.estimation.background import source_with_background
from batch.estimation.contagion import Contagion
from batch.estimation.fitting import Estimated, Fit
from batch.estimation.prediction import Skill, by_exposure, next_chances
from model.engines import quickest_model
from model.rules import RULES

RUNS, FEWEST_RUNS, RUN_BUDGET = 200, 40, 20_000_000  # the budget is of runs × person-periods


@dataclass(frozen=True, eq=False, repr=False)
class RuleEstimate:
    """A rule estimated from who adopted when. Of several rules, it is the best by AIC."""

    rule: str
    parameters: dict[str, Estimated]
    """Those that were estimated, each with `estimate`, `low` and `high`."""
    held: dict[str, Any]
    """Those that were held at one value for everyone."""
    backgrounds: list[float]
    """Each period's background chance, if that was asked for."""
    log_likelihood: float
    aic: float
    ranking: pd.DataFrame
    """Every rule tried, best first: `rule`, `log_likelihood`, `fitted` (a count), `aic`, `note`."""
    contagion: Contagion
    skill: Skill
    notes: tuple[str, ...]
    """What to beware of. Each was also given as a warning."""
    _fit: Fit = field(compare=False)

    @property
    def keywords(self) -> dict[str, Any]:
        """A model's keywords for the fitted rule, on the same network and for as many ticks."""
        fit, survey = self._fit, self._fit.survey
        is_built_in = RULES.get(fit.name) is fit.simulated
        keywords: dict[str, Any] = {"graph": survey.network}
        keywords |= {"rule": fit.name} if is_built_in else {"imitator_class": fit.simulated}
        keywords |= fit.held | fit.values | ({"weighted": True} if survey.weighted else {})
        if self.backgrounds:
            keywords[fit.carrier] = self.backgrounds[0]
            later = enumerate(self.backgrounds[1:], 2)
            keywords["changes"] = {tick: {fit.carrier: chance} for tick, chance in later}
        first = np.flatnonzero(survey.is_innovator & (survey.tick <= survey.last))
        keywords["innovators"] = [survey.network.labels[node] for node in first.tolist()]
        if len(first):
            keywords["gamma"] = int(np.bincount(survey.tick[first]).max())
        return keywords | {"max_ticks": survey.last}

    def next_chances(self) -> pd.DataFrame:
        """Each waiting person's `chance` in the next period, highest first. See `skill`."""
        return next_chances(self._fit)

    def figure(self, seed: int = 0) -> Figure:
        """The observed curve among runs of the fitted rule, and adoption against exposure."""
        survey, keywords = self._fit.survey, self.keywords
        count = int(np.clip(RUN_BUDGET // survey.size, FEWEST_RUNS, RUNS))
        curves = [quickest_model(rng=seed + run, **keywords).curve for run in range(count)]
        runs = np.array([np.pad(c, (0, survey.last + 1 - len(c)), "edge") for c in curves])
        exposure = by_exposure(self._fit)
        return plot_adoption(survey.curve, runs, exposure, self.rule, survey.calendar.label)

    def source_with_background(self) -> str:
        """The rule as a Python file, if it had to be given a background chance. Otherwise ""."""
        fit = self._fit
        return "" if fit.simulated is fit.rule else source_with_background(fit.rule)

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with --json."""
        survey = self._fit.survey
        return {
            "rule": self.rule,
            "parameters": {name: asdict(found) for name, found in self.parameters.items()},
            "held": self.held,
            "backgrounds": self.backgrounds,
            "log_likelihood": self.log_likelihood,
            "aic": self.aic,
            "ranking": self.ranking.to_dict("records"),
            "contagion": asdict(self.contagion),
            "skill": asdict(self.skill),
            "people": len(survey.tick),
            "periods": survey.last,
            "person_periods": survey.size,
            "notes": self.notes,
        }

    def __repr__(self) -> str:
        return f"RuleEstimate({self.rule}, {self._fit.values})"

    def __str__(self) -> str:
        lines = [self.contagion.verdict, ""]
        if len(self.ranking) > 1:
            lines += ["The rules by AIC. Lower is better, and a gap under 2 decides nothing:"]
            width = self.ranking["rule"].str.len().max()
            for row in self.ranking.itertuples():
                lines += [f"  {row.rule:<{width}}  {'none' if row.note else f'{row.aic:.1f}'}"]
            lines += [*filter(None, self.ranking["note"]), ""]
        lines += [f"The rule {self.rule} (log-likelihood {self.log_likelihood:.2f}):"]
        rows = {
            name: "{}  (95% interval {} to {})".format(*map(_number, astuple(found)))
            for name, found in self.parameters.items()
        }
        rows |= {name: f"{value:g}  (held)" for name, value in self.held.items()}
        if self.backgrounds:
            low, high = map(_number, (min(self.backgrounds), max(self.backgrounds)))
            rows[self._fit.carrier] = f"from {low} to {high}, by period"
        lines += [f"  {name:<{max(map(len, rows))}}  {text}" for name, text in rows.items()]
        return "\n".join([*lines, "", f"Who adopts next: {self.skill.verdict}"])


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
