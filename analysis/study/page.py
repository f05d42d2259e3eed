"""A sweep's report: one HTML file that needs nothing else, and its figures beside it."""

import base64
import json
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
from analysis.study.envelope import Envelope
from analysis.study.findings import Findings
from analysis.study.gallery import Mapper, draw_plate, figure_path, save_figures
from analysis.study.selection import describe, levels, select, show, symbol, without_effect
from analysis.study.sobol_wording import describe_indices
from analysis.study.stored_sweep import SweepResult
from analysis.study.variance import variance_shares
from diffusion_io.files import replacing

REPORT = "report.html"
POINTS = "report_points.json"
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
    `read_points` gives them. They are kept for later reports, until others or an empty table
    replace them. Files in `figures/` under other names than ours are left alone.
    `mapper` can be a process pool's `map`, to draw the figures side by side.

    Raises:
        ValueError: if `points` are not Bass coefficients.
    """
    return write_page(Findings.of(result), Path(folder).expanduser(), points, mapper)


def write_page(
    findings: Findings, folder: Path, points: pd.DataFrame | None, mapper: Mapper = map
) -> Path:
    """`write_report`, for a caller that needs the findings too."""
    result, points = findings.result, _kept_points(folder, points)
    traced = findings.envelopes if isinstance(findings.envelopes, list) else []
    rules, paper_rule = _rule_names(result)
    page = _template().render(
        manifest=result.manifest,
        axes=result.axes,
        rules=[] if rules == [paper_rule] else rules,
        has_paper_rule=paper_rule in rules,
        design=_design(result),
        agents=sorted(result.runs["agents"].unique()),
        gamma_is_idle=not result.sampling and census.gamma_is_idle(result.runs),
        counts=census.count_runs(result),
        open_ends=census.open_ends(result),
        states=result.states,
        claims=findings.claims.to_dict("records"),
        why_no_claims=verdicts.why_no_claims(result),
        opening=findings.opening(),
        sampling=result.sampling,
        sobol=findings.sobol,
        sobol_notes=describe_indices(result, findings.sobol),
        plates=save_figures(partial(draw_plate, findings, points), folder, mapper),
        envelopes=traced,
        comparison=findings.comparison,
        products=_products(traced, points),
        variances=_variances(findings),
        cells=_cells(result),
    )
    with replacing(folder / REPORT) as file:
        file.write(page.encode(errors="replace"))
    return folder / REPORT


def _kept_points(folder: Path, points: pd.DataFrame | None) -> pd.DataFrame | None:
    path = folder / POINTS
    if points is not None:
        points = check_points(points)
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(json.dumps(points.to_dict("list"), indent=2).encode())
        if points.empty:
            path.unlink()
    elif path.exists():
        try:
            points = check_points(pd.DataFrame(json.loads(path.read_bytes())))
        except ValueError as error:
            raise ValueError(
                f"{path} is damaged ({error}). Give --points or --no-points."
            ) from None
    return points


def _rule_names(result: SweepResult) -> tuple[list[str], str]:
    """The names of the sweep's rules, and the name that the paper's would have among them."""
    axis = "imitator_class" if "imitator_class" in result.runs else "rule"
    return list(result.runs[axis].unique()) if axis in result.runs else [], str(
        published.RULE[axis]
    )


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
    design = {name: v for name, v in result.manifest["design"].items() if name not in idle}
    for name in design.keys() & result.manifest.get("rule_defaults", ()):
        design[name] = levels(result.runs[name])
    for name in design.keys() & result.sampling.get("columns", ()):
        found = sorted(set(design[name]))
        low, high, *log = result.sampling["vary"].get(name, (found[0], found[-1]))
        span = f"sampled from {show(low)} to {show(high)}{', evenly in its logarithm' * len(log)}"
        design[name] = found if isinstance(low, str) or len(found) <= 2 else [span]
    return design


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


def _variances(findings: Findings) -> dict[str, pd.DataFrame]:
    """Shares for all runs, and again without placement, which can drown the rest."""
    runs, axes = findings.result.runs, findings.result.axes
    if findings.result.sampling or not axes:
        return {}
    tables = {"All runs": findings.variance_shares}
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
