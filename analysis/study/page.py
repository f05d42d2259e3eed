"""A sweep's report: one HTML file that needs nothing else, and its figures beside it."""

import base64
import math
from functools import partial
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from analysis import literature
from analysis.figures.pq_map import MOST_NUMBERED
from analysis.points import check_points
from analysis.study import census, published, verdicts
from analysis.study.envelope import Envelope, sweep_envelopes
from analysis.study.gallery import Mapper, draw_plate, figure_path, save_figures
from analysis.study.selection import Unsupported, describe, select, show, symbol, without_effect
from analysis.study.stored_sweep import SweepResult
from analysis.study.variance import variance_shares
from diffusion_io.files import replacing

REPORT = "report.html"
MOST_CELLS = 60  # a longer table is better read in runs.csv


def write_report(
    result: SweepResult,
    folder: str | Path,
    *,
    points: pd.DataFrame | None = None,
    mapper: Mapper = map,
) -> Path:
    """Write `report.html` and `figures/` into `folder`, and return the report's path.

    `points` are your own products for the p–q map: columns `product`, `p` and `q`, as
    `read_points` gives them. Files in `figures/` under other names than ours are left alone.
    `mapper` can be a process pool's `map`, to draw the figures side by side.

    Raises:
        ValueError: if `points` are not Bass coefficients.
    """
    folder = Path(folder)
    points = None if points is None else check_points(points)
    envelopes: list[Envelope] | Unsupported
    try:
        envelopes = sweep_envelopes(result)
    except Unsupported as lack:
        envelopes = lack
    traced = envelopes if isinstance(envelopes, list) else []
    comparison = published.compare_with_published(result)
    page = _template().render(
        manifest=result.manifest,
        axes=result.axes,
        design=_design(result),
        agents=sorted(result.runs["agents"].unique()),
        gamma_is_idle=census.gamma_is_idle(result.runs),
        counts=census.count_runs(result),
        claims=verdicts.judge_claims(result).to_dict("records"),
        plates=save_figures(
            partial(draw_plate, result, envelopes, comparison, points), folder, mapper
        ),
        envelopes=traced,
        comparison=comparison,
        products=_products(traced, points),
        variances=_variances(result),
        cells=_cells(result),
    )
    with replacing(folder / REPORT) as file:
        file.write(page.encode(errors="replace"))
    return folder / REPORT


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("analysis"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "base64": lambda data: base64.b64encode(data).decode(),
        "number": _number,
        "unbroken": lambda text: text.replace(" = ", "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}"),
        "describe": describe,
        "show": show,
        "symbol": symbol,
    }
    environment.globals |= {
        "census": census,
        "literature": literature,
        "published": published,
        "verdicts": verdicts,
        "most_numbered": MOST_NUMBERED,
        "file_name": lambda name, kind: figure_path(Path(), name, kind).as_posix(),
    }
    return environment.get_template(REPORT)


def _number(value: float, form: str = ",") -> str:
    return "–" if math.isnan(value) else format(value, form)


def _design(result: SweepResult) -> dict[str, list[Any]]:
    idle = without_effect(result.runs)
    return {name: values for name, values in result.manifest["design"].items() if name not in idle}


def _products(envelopes: list[Envelope], points: pd.DataFrame | None) -> list[dict[str, Any]]:
    """The map's products in the order of their numbers, each with the k that reach it."""
    tables = [literature.literature_points()]
    if points is not None and len(points):
        tables.append(points.assign(source="Yours"))
    products = pd.concat(tables, ignore_index=True)
    inside = {e.setting["k"]: e.contains(products["p"], products["q"]) for e in envelopes}
    return [
        row | {"inside": [k for k in inside if inside[k][index]]}
        for index, row in enumerate(products.to_dict("records"))
    ]


def _variances(result: SweepResult) -> dict[str, pd.DataFrame]:
    """Shares for all runs, and again without placement, which can drown the rest."""
    runs, axes = result.runs, result.axes
    tables = {"All runs": variance_shares(runs, axes)} if axes else {}
    uniform = select(runs, {"placement": "uniform"})
    others = [name for name in axes if uniform[name].nunique() > 1]
    if "placement" in axes and others:
        tables["Uniform placement only"] = variance_shares(uniform, others)
    return tables


def _cells(result: SweepResult) -> list[dict[str, Any]]:
    """Each cell's means and SDs, if the sweep is small enough to read that way."""
    runs, axes = result.runs, result.axes
    cells = runs.groupby(axes or ["k"], sort=False)
    if not 0 < cells.ngroups <= MOST_CELLS:
        return []
    measures = cells[["p", "q", "takeoff", "r2", "final_fraction"]]
    table = measures.mean().join(measures.std().add_suffix("_sd"))
    return (
        table.assign(runs=cells.size(), fitted=cells["p"].count()).reset_index().to_dict("records")
    )
