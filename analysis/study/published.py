"""The paper's 360 published results, and how far a sweep is from them."""

from dataclasses import dataclass, field
from importlib.resources import files

import pandas as pd

from analysis.run_fit import fit_run
from analysis.study.stored_sweep import SweepResult

CREDIT = (
    "Supplementary Table 1 of Laciana, Rovere and Podestá (2013), Physica A, "
    "doi:10.1016/j.physa.2012.12.023"
)
CELL = ["k", "delta_u", "p_rewire", "gamma"]
MEASURES = ["p", "q", "takeoff"]
MAX_Q = 1.0  # the table's fits were capped here
# What the paper held fixed. Its ties and rewiring are open to reading, so they may vary.
SETTING = {
    "topology": "lattice",
    "side": 200,
    "innovator_share": 0.025,
    "alpha": 0.5,
    "alpha_sd": 0.0,
    "delta_u_sd": 0.0,
}
RULE = {"rule": "utility", "temperature": 0.0, "weighted": False, "changes": "none"}
RULE |= {"imitator_class": "Imitator", "activation": "synchronous"}
RULE |= {"innovator_class": "Innovator", "model_class": "DiffusionModel"}
READINGS = {"rewiring": "per_end", "tie_probability": 0.0}


@dataclass(frozen=True, eq=False)
class Comparison:
    """A sweep beside the published table."""

    rows: pd.DataFrame
    """The published rows that the sweep covers. `p`, `q` and `takeoff` are the means of our
    replicates, beside `p_sd`, `p_published`, `p_error` and so on. The errors in p and q are
    relative, and the error in takeoff is in ticks."""
    replicates: int
    readings: dict[str, str | float]
    """The `rewiring` and `tie_probability` of the runs compared."""
    rows_by_placement: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Like `rows`, but each is beside our runs with its own placement, not our uniform runs.
    Empty if the sweep has no other placement."""

    @property
    def median_errors(self) -> dict[str, float]:
        """The median error in p, q and takeoff, against our uniform runs."""
        return _median_errors(self.rows)

    @property
    def median_errors_by_placement(self) -> dict[str, float]:
        """The same, against our runs with each row's own placement. Empty if there are none."""
        return _median_errors(self.rows_by_placement) if len(self.rows_by_placement) else {}

    def __str__(self) -> str:
        readings = "".join(
            f", {name} {value}" for name, value in self.readings.items() if value != READINGS[name]
        )
        text = (
            f"Median error against {len(self.rows)} published rows, all compared with our uniform "
            f"runs: {errors_in_words(self.median_errors)} "
            f"({self.replicates} replicate{'s' * (self.replicates > 1)}, q capped at 1{readings})."
        )
        if errors := self.median_errors_by_placement:
            text += f"\nWith each row matched by placement: {errors_in_words(errors)}."
        return text


def errors_in_words(errors: dict[str, float]) -> str:
    return "{p:.1%} in p, {q:.1%} in q and {takeoff:.2f} ticks in takeoff time".format(**errors)


def published_table() -> pd.DataFrame:
    """The paper's results, for comparison only. See `CREDIT`."""
    with files("analysis").joinpath("data/table1.csv").open("rb") as file:
        return pd.read_csv(file)


def runs_by_paper_rule(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs in which people decide as in the paper, nothing changes, and no limit cuts in."""
    keep = pd.Series(True, index=runs.index)
    for name, value in RULE.items():
        keep &= runs[name] == value if name in runs else True
    return runs[keep & (runs["end_reason"] != "max_ticks" if "end_reason" in runs else True)]


def runs_in_paper_setting(result: SweepResult) -> pd.DataFrame:
    """The runs with the paper's market and people, under one reading of ties and rewiring."""
    runs = runs_by_paper_rule(result.runs)
    keep = pd.Series(result.manifest["inputs"].keys() <= RULE.keys(), index=runs.index)
    for name, value in SETTING.items():
        keep &= runs[name] == value
    runs = runs[keep]
    for name, usual in READINGS.items():
        if len(runs):
            runs = runs[runs[name] == (usual if usual in runs[name].array else runs[name].iloc[0])]
    return runs


def compare_with_published(result: SweepResult) -> Comparison | None:
    """Compare each published row with our uniform runs of its cell. None if there are none.

    Placement had no effect in the table, so all its rows are held against uniform runs. It has
    a large effect on ours, so the rows are also matched by placement where the sweep allows.
    """
    table = published_table().drop(columns="r2_uncentred")
    runs = runs_in_paper_setting(result)
    if runs.empty:
        return None
    runs = runs.merge(table[[*CELL, "placement"]], on=[*CELL, "placement"])
    is_uniform = runs["placement"] == "uniform"
    if not is_uniform.any():
        return None
    capped = runs["q"] > MAX_Q
    if capped.any():
        fits = [fit_run(result.curve(run), max_q=MAX_Q) for run in runs.loc[capped, "run"]]
        runs.loc[capped, MEASURES] = [(fit.p, fit.q, fit.takeoff) for fit in fits]
    return Comparison(
        _side_by_side(table, runs[is_uniform], CELL),
        runs["replicate"].nunique(),
        {name: runs[name].tolist()[0] for name in READINGS},
        pd.DataFrame() if is_uniform.all() else _side_by_side(table, runs, [*CELL, "placement"]),
    )


def _side_by_side(table: pd.DataFrame, runs: pd.DataFrame, match: list[str]) -> pd.DataFrame:
    cells = runs.groupby(match)[MEASURES]
    ours = cells.mean().join(cells.std().add_suffix("_sd")).reset_index()
    rows = table.merge(ours, on=match, suffixes=("_published", ""))
    for name in MEASURES:
        error = (rows[name] - rows[f"{name}_published"]).abs()
        rows[f"{name}_error"] = error if name == "takeoff" else error / rows[f"{name}_published"]
    return rows


def _median_errors(rows: pd.DataFrame) -> dict[str, float]:
    return {name: float(rows[f"{name}_error"].median()) for name in MEASURES}
