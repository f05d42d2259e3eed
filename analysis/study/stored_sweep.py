"""Reading a sweep's folder."""

import json
import zipfile
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

FORMAT_VERSION = 1
MANIFEST, RUNS, CURVES, SNAPSHOTS = "manifest.json", "runs.csv", "curves.csv", "snapshots.npz"
SHARES = "shares.csv"
MANIFEST_KEYS = {
    "complete": bool,
    "design": dict,
    "inputs": dict,
    "replicates": int,
    "seed": int,
    "runs": int,
    "failed": list,
}
COUNT_COLUMNS = ("replicate", "seed", "agents", "ticks")
MEASURE_COLUMNS = ("final_fraction", "p", "q", "r2", "r2_uncentred", "takeoff")
RESULT_COLUMNS = (*COUNT_COLUMNS, *MEASURE_COLUMNS, "no_fit_reason", "end_reason")
# What sweeps that were stored without these parameters ran with.
LATER_PARAMETERS = {"rule": "utility", "weighted": False, "max_ticks": 10_000_000}
LATER_PARAMETERS |= {"activation": "synchronous"}
CURVE_COLUMNS = {"run": "int64", "tick": "int64", "adoption_fraction": "float64"}
# Before pandas 3.1 the default parser may change a number's last digit.
_PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
EXACT_FLOATS = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}


@dataclass(frozen=True, eq=False, repr=False)
class SweepResult:
    """A finished sweep."""

    runs: pd.DataFrame
    """A row for each run: its parameters, seed and Bass fit."""
    curves: pd.DataFrame
    """`run`, `tick` and `adoption_fraction`, in that order of sorting."""
    manifest: dict[str, Any]
    snapshots: dict[int, NDArray[np.int32]] = field(default_factory=dict)
    """By run, the lattice of adoption ticks (-1 for never): one run for each placement."""
    shares: pd.DataFrame = field(default_factory=pd.DataFrame)
    """`run`, `tick` and the share in each of `states`. Empty if there are none."""

    def __repr__(self) -> str:
        return f"SweepResult({len(self.runs):,} runs, varying {', '.join(self.axes) or 'nothing'})"

    @property
    def axes(self) -> list[str]:
        """The parameters that take more than one value."""
        unset = self.manifest.get("rule_defaults", ())  # those vary only with the rule
        names = [name for name in self.manifest["design"] if name not in unset]
        return [name for name in names if self.runs[name].nunique() > 1]

    @property
    def states(self) -> list[str]:
        """The rules' states, if people can do more than adopt for good."""
        return self.manifest.get("states", [])

    @property
    def sampling(self) -> dict[str, Any]:
        """Empty for a grid. Otherwise the sampled `columns`, with any `vary` and `samples`."""
        return self.manifest.get("sampling", {})

    def curve(self, run: int) -> NDArray[np.float64]:
        """One run's adoption fractions at ticks 0, 1, 2, ..."""
        start, stop = self.curves["run"].to_numpy().searchsorted([run, run + 1])
        if start == stop:
            raise ValueError(f"This sweep has no run {run}.")
        return self.curves["adoption_fraction"].to_numpy()[start:stop]

    def mean_curve(self, runs: Any = None, band: float = 0.9) -> pd.DataFrame:
        """By tick, the `mean` adoption fraction, and the band from `low` to `high`.

        A run that has ended keeps its last value, which a mean of `curves` by tick would omit.

        Args:
            runs: some rows of the table `runs`, or their numbers. All by default.
            band: the share of the runs that lies within the band.
        """
        runs = self.runs if runs is None else runs
        numbers = np.atleast_1d(runs["run"] if isinstance(runs, pd.DataFrame) else runs)
        if not len(numbers) or numbers.dtype == bool:
            raise ValueError("runs must be at least one row of the table runs, or their numbers.")
        if not 0 <= band <= 1:
            raise ValueError(f"band must be a share from 0 to 1, not {band}.")
        curves = [self.curve(number) for number in numbers]
        length, parts = max(map(len, curves)), []
        step = max(2**22 // len(curves), 1)  # one long run must not make every run as large
        for start in range(0, length, step):
            ticks = np.arange(start, min(start + step, length))
            table = np.array([curve.take(ticks, mode="clip") for curve in curves])
            edges = np.quantile(table, [(1 - band) / 2, (1 + band) / 2], axis=0)
            parts.append(np.column_stack([table.mean(axis=0), *edges]))
        table = pd.DataFrame(np.concatenate(parts), columns=["mean", "low", "high"])
        return table.rename_axis("tick")


def load_sweep(folder: str | Path) -> SweepResult:
    """Open a stored sweep.

    Raises:
        ValueError: if the folder is missing, unfinished or damaged.
    """
    folder = Path(folder).expanduser()
    manifest = read_manifest(folder / MANIFEST)
    if not manifest["complete"]:
        raise ValueError(f"The sweep in {folder} is unfinished. Run its command again to go on.")
    named = dict.fromkeys(manifest["inputs"], "str")
    types = dict.fromkeys(manifest["design"]) | named | {"run": "int64", "no_fit_reason": "str"}
    types |= dict.fromkeys(COUNT_COLUMNS, "int64") | dict.fromkeys(MEASURE_COLUMNS, "float64")
    states = manifest.get("states", [])
    types |= {f"final_{state}": "float64" for state in states}
    runs = _read_csv(folder / RUNS, types).sort_values("run", ignore_index=True)
    runs["no_fit_reason"] = runs["no_fit_reason"].fillna("")
    if not len(runs) == runs["run"].nunique() == manifest["runs"]:
        raise _damaged(folder / RUNS, f"it has {len(runs):,} runs, not {manifest['runs']:,}")
    for name, values in manifest["design"].items():
        if not (isinstance(values[0], str) or pd.api.types.is_numeric_dtype(runs[name])):
            # pandas leaves a whole number that is too large for 64 bits as it is.
            runs[name] = pd.to_numeric(runs[name].astype(str), errors="coerce").astype(float)
        if runs[name].isna().any():
            raise _damaged(folder / RUNS, f"column {name} has a missing or malformed value")
    runs = runs.assign(**{n: v for n, v in later_columns(manifest).items() if n not in runs})
    if "end_reason" not in runs:
        runs["end_reason"] = [inferred_end(share, manifest) for share in runs["final_fraction"]]
    curves = _read_csv(folder / CURVES, CURVE_COLUMNS)
    if not _belong_together(runs, curves):
        raise _damaged(folder / CURVES, f"its curves do not match the runs in {RUNS}")
    shares = pd.DataFrame()
    if states:
        types = {"run": "int64", "tick": "int64"} | dict.fromkeys(states, "float64")
        shares = _read_csv(folder / SHARES, types)
        if shares["run"].unique().tolist() != runs["run"].tolist():
            raise _damaged(folder / SHARES, f"its runs are not those in {RUNS}")
    return SweepResult(runs, curves, manifest, _read_snapshots(folder / SNAPSHOTS), shares)


def later_columns(manifest: dict[str, Any]) -> dict[str, Any]:
    """The parameters that are newer than this sweep, with the values that it ran with."""
    later = {name: v for name, v in LATER_PARAMETERS.items() if name not in manifest["design"]}
    has_utility = "rule" in later and "imitator_class" not in manifest["design"]
    return later | ({"temperature": 0.0} if has_utility else {})


def inferred_end(final_fraction: float, manifest: dict[str, Any]) -> str:
    """The `end_reason` of a run that was stored without one."""
    short = "unknown" if "imitator_class" in manifest["design"] else "stalled"
    return "all_adopted" if final_fraction == 1 else short


def read_manifest(path: Path) -> dict[str, Any]:
    """A sweep's manifest, checked."""
    if not path.is_file():
        lack = f"it has no {path.name}" if path.parent.is_dir() else "there is no such folder"
        raise ValueError(
            f"{path.parent} holds no sweep: {lack}. python -m batch.sweep --out FOLDER makes one."
        )
    try:
        manifest = json.loads(path.read_bytes())
    except ValueError as error:
        raise _damaged(path, f"it is not JSON ({error})") from None
    version = manifest.get("format_version") if isinstance(manifest, dict) else None
    if not isinstance(version, int):
        raise _damaged(path, "it has no format_version")
    if version != FORMAT_VERSION:
        raise ValueError(
            f"{path} has format {version}, and this diffusion-abm reads format {FORMAT_VERSION}. "
            "Upgrade diffusion-abm."
        )
    for key, kind in MANIFEST_KEYS.items():
        if not isinstance(manifest.get(key), kind):
            raise _damaged(path, f"it has no valid {key!r}")
    if not all(isinstance(values, list) and values for values in manifest["design"].values()):
        raise _damaged(path, "its design is not made of lists of values")
    return manifest


def _read_csv(path: Path, types: dict[str, Any]) -> pd.DataFrame:
    try:
        table = pd.read_csv(
            path,
            dtype={name: kind for name, kind in types.items() if kind},
            **EXACT_FLOATS,
            keep_default_na=False,
            na_values=[""],
        )
    except FileNotFoundError:
        raise _damaged(path, "it is missing") from None
    except ValueError as error:
        raise _damaged(path, str(error).strip()) from None
    if missing := [name for name in types if name not in table]:
        raise _damaged(path, f"it has no column {missing[0]}")
    return table


def _belong_together(runs: pd.DataFrame, curves: pd.DataFrame) -> bool:
    lengths = runs["ticks"].to_numpy() + 1
    if lengths.sum() != len(curves) or (lengths < 1).any():
        return False
    fractions = curves["adoption_fraction"].to_numpy()
    return bool(
        np.isfinite(fractions).all()
        and (np.repeat(runs["run"].to_numpy(), lengths) == curves["run"].to_numpy()).all()
        and np.allclose(fractions[lengths.cumsum() - 1], runs["final_fraction"], rtol=1e-8, atol=0)
    )


def _read_snapshots(path: Path) -> dict[int, NDArray[np.int32]]:
    if not path.exists():
        return {}
    try:
        with path.open("rb") as file, np.load(file) as stored:
            return {int(name.removeprefix("run_")): stored[name] for name in stored}
    except (ValueError, EOFError, zipfile.BadZipFile, zlib.error):
        raise _damaged(path, "it is not an archive of arrays") from None


def _damaged(path: Path, why: str) -> ValueError:
    return ValueError(
        f"{path} is damaged: {why}. Restore it, or run the sweep again into a new folder."
    )
