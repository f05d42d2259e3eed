"""From a network and who adopted when, to a rule's parameters and a verdict on contagion."""

import math
import warnings
from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from batch.estimation.contagion import shuffle_test
from batch.estimation.doubts import doubts
from batch.estimation.fitting import BACKGROUNDS, Fit, check_rule, specs_of
from batch.estimation.prediction import measure_skill
from batch.estimation.reading import example_files, read_survey
from batch.estimation.result import RuleEstimate
from batch.estimation.survey import Survey
from batch.estimation.ticks import UNITS
from batch.inputs.graph_file import read_graph
from batch.inputs.rule_file import load_rule, rule_errors
from diffusion_io.command import say
from model.agents import Imitator
from model.market.parameters import PARAMETERS, RULE_PREFIX, SEED, check_rule_names
from model.rules import RULES
from model.spec import Spec, is_collection
from model.watch.stand_in import NeedsAgents

Rule = str | Path | type[Imitator]


def estimate_rule(
    graph: Any = None,
    people: Any = None,
    rule: Rule | Sequence[Rule] = "bass",
    *,
    example: str | None = None,
    background: str | bool | None = None,
    adopted: str | None = None,
    group: str | None = None,
    start: Any = None,
    end: Any = None,
    period: str | None = None,
    innovators: Collection[Hashable] = (),
    weighted: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
    seed: int = 0,
    progress: bool = False,
    **held: Any,
) -> RuleEstimate:
    """Estimate a rule's parameters by maximum likelihood, and test for contagion.

    Args:
        graph: a NetworkX graph, a file, or what `read_graph` gives.
        people: a file or DataFrame with `id`, `adopted` and perhaps `group`, or a mapping from
            id to period. A column with a parameter's name gives each person's value.
        rule: a built-in name, FILE.py or a class. Several are ranked by AIC.
        example: "medical" or "kfamily", in place of `graph` and `people`.
        background: "period" or "constant" adds a chance of adopting for other reasons.
        adopted: another name for that column. So is `group`.
        start: the first period studied. Those who adopted earlier count as `before`.
        end: the last period studied. By default it is that of the last adoption.
        period: such as "month", to join dates into longer periods.
        innovators: people whose adoption the rule need not explain.
        weighted: whether to count each contact by its link's weight.
        decimal: the people file's decimal mark, if it is ambiguous. So is `encoding`.
        seed: decides the shuffles.
        progress: whether to say what was read, on standard error.
        held: parameters to hold at a value. For one called `start`, say, write `rule_start`.

    Raises:
        ValueError: if the input is malformed or too large, the rule needs agents or has more
            states, or it calls what happened impossible.

    >>> round(estimate_rule(example="kfamily").parameters["influence"].estimate, 3)
    0.093
    """
    if example is not None:
        if graph is not None or people is not None:
            raise ValueError("Give either an example, or a graph and its people.")
        links, people = example_files(example)
        graph = read_graph(links, directed=True)
    background = "period" if background is True else background or None
    if background:
        Spec("", "", "", choices=BACKGROUNDS).check("background", background)
    if period:
        Spec("", "", "", choices=UNITS).check("period", period)
    with _refusing_agents():
        rules = _rules(rule, weighted)
    specs = {name: spec for one in rules.values() for name, spec in specs_of(one).items()}
    settable = specs | {"tie_probability": PARAMETERS["tie_probability"]}
    held = {n if n in specs else n.removeprefix(RULE_PREFIX): value for n, value in held.items()}
    check_rule_names(held, list(settable))
    held = {name: settable[name].check(name, value) for name, value in held.items()}
    with warnings.catch_warnings(action="ignore" if example else None):  # of its isolates
        survey = read_survey(
            graph,
            people,
            {name: spec for name, spec in specs.items() if name not in held},
            adopted=adopted,
            group=group,
            innovators=innovators,
            weighted=weighted,
            decimal=decimal,
            encoding=encoding,
            start=None if start is None else str(start),
            end=None if end is None else str(end),
            period=period,
        )
    if progress:
        say(f"{survey.network.describe()}\n{survey.describe()}")
    return estimate_survey(survey, rules, held, background, SEED.check("seed", seed))


def estimate_survey(
    survey: Survey,
    rules: Mapping[str, type[Imitator]],
    held: Mapping[str, Any],
    background: str | None,
    seed: int,
) -> RuleEstimate:
    """`estimate_rule`, for input that has been read and checked."""
    given = {**survey.columns, **held}
    with rule_errors(), _refusing_agents():
        fits = [Fit(survey, name, rule, given, background) for name, rule in rules.items()]
        ranking = rank(fits)
        if ranking["note"].iloc[0]:
            raise ValueError(" ".join(ranking["note"]))
        best = next(fit for fit in fits if fit.name == ranking["rule"].iloc[0])
        parameters, notes = best.estimates()
        skill = measure_skill(best)
    unread = [name for name in given if not any(name in fit.held for fit in fits)]
    notes = [*(f"{name} has no effect with this rule." for name in unread), *doubts(best), *notes]
    for note in notes:
        warnings.warn(note, stacklevel=3)
    return RuleEstimate(
        rule=best.name,
        parameters=parameters,
        held={name: value for name, value in best.held.items() if np.isscalar(value)},
        backgrounds=best.backgrounds,
        log_likelihood=best.log_likelihood,
        aic=best.aic,
        ranking=rank(fits),  # the search for the intervals can better a fit
        contagion=shuffle_test(survey, seed),
        skill=skill,
        notes=tuple(notes),
        _fit=best,
    )


def rank(fits: Sequence[Fit]) -> pd.DataFrame:
    """The rules by AIC. One that calls what happened impossible comes last, with a note."""
    rows = [
        (fit.name, -math.inf, len(fit.values), math.inf, why)
        if (why := fit.why_impossible())
        else (fit.name, fit.log_likelihood, fit.count, fit.aic, "")
        for fit in fits
    ]
    table = pd.DataFrame(rows, columns=["rule", "log_likelihood", "fitted", "aic", "note"])
    return table.sort_values("aic", kind="stable", ignore_index=True)


@contextmanager
def _refusing_agents() -> Iterator[None]:
    try:
        yield
    except NeedsAgents as need:
        raise ValueError(
            f"{need.reason}, so it needs agents and cannot be estimated. Its chance must follow "
            "from the counts of contacts, the tick, the trait and its parameters."
        ) from None


def _rules(given: Any, weighted: bool) -> dict[str, type[Imitator]]:
    rules: dict[str, type[Imitator]] = {}
    for one in given if is_collection(given) else [given]:
        if isinstance(one, str | Path):
            name, rule = str(one), load_rule(one)
        elif isinstance(one, type) and issubclass(one, Imitator):
            name, rule = next((n for n in RULES if RULES[n] is one), one.__name__), one
        else:
            raise ValueError("rule must be a name, FILE.py, or a subclass of model.Imitator.")
        if name in rules:
            raise ValueError(f"Two rules are called {name}. Leave one out, or rename it.")
        check_rule(rule, name, weighted)
        rules[name] = rule
    if not rules:
        raise ValueError("Give at least one rule.")
    return rules
