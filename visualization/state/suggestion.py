"""The innovators that a search suggests for the market on show."""

from dataclasses import replace
from functools import partial

from batch import choose_innovators
from visualization.state.apart import Report, long_turns, run_apart, turn_at
from visualization.state.entries import written_labels
from visualization.state.playing import MAX_SECONDS, visitor_errors
from visualization.state.run import Run
from visualization.state.settings import Settings

MAX_SUGGESTED = 50
LONG_SEARCH, SHORT_SEARCH = 4000, 500  # runs, for a market of up to MANY agents and above
MANY = 2500
LAUNCH = ("innovators", "innovator_share", "placement", "gamma")  # the search decides these

Suggestion = tuple[Settings, list[str]]


def count_to_suggest(run: Run) -> int:
    """As many as the run has, within a limit."""
    return min(max(int(run.is_innovator.sum()), 1), MAX_SUGGESTED)


def suggest(settings: Settings, count: int, report: Report) -> Suggestion:
    """These settings with the best innovators found, and a note on how well they do.

    Raises:
        ValueError: if the search cannot take these settings, or takes too long.
    """
    with turn_at(long_turns, report):
        return run_apart(partial(_search, settings, count), report, seconds=MAX_SECONDS)


def _search(settings: Settings, count: int, report: Report) -> Suggestion:
    keywords = {name: value for name, value in settings.keywords().items() if name not in LAUNCH}
    runs = LONG_SEARCH if len(settings.labels) <= MANY else SHORT_SEARCH
    with visitor_errors(settings):
        graph = keywords.pop("graph", None)
        found = choose_innovators(graph, count, runs=runs, progress=report, **keywords)
    chosen = replace(settings, innovators=written_labels(found.innovators))
    if settings.value("gamma") < count:
        chosen = chosen.with_entry("gamma", str(count))
    note = (
        f"On average, the {count} suggested win {found.reach.mean:,.0f} of the {found.people:,} "
        f"people. As many of the best connected win {found.top_degree.mean:,.0f}, and as many at "
        f"random {found.random.mean:,.0f}. They all start at tick 0."
    )
    return chosen, [note]
