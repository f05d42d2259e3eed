"""One run of the real `DiffusionModel`, and what the pages show of it."""

import time
from dataclasses import dataclass

import pandas as pd

from analysis import RunFit, fit_run
from model import DiffusionModel
from model.explanation import explain_stall
from model.memory import release
from visualization.drawing.picture import Drawing
from visualization.state.entries import Settings


@dataclass(frozen=True, eq=False)
class Record:
    """A run's curve and its Bass fit. It outlives the model, so it can be pinned."""

    name: str
    settings: Settings
    curve: pd.DataFrame
    """`tick` and the DataCollector's columns."""
    fit: RunFit
    finished: bool
    stall: str | None

    @property
    def last_adoption(self) -> int:
        """The tick of the latest adoption."""
        return int(self.curve["adoption_fraction"].argmax())


class Run:
    """A model with its drawing and its record so far.

    Raises:
        ValueError: if the settings cannot be used.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.model = DiffusionModel(**settings.keywords())
        self.drawing = Drawing.of(self.model)
        self.record = self._record()

    def advance(self, seconds: float = 0.0) -> None:
        """Play one tick, and go on for as many more as fit in `seconds`."""
        deadline = time.monotonic() + seconds
        self.model.step()
        while self.model.running and time.monotonic() < deadline:
            self.model.step()
        self.record = self._record()

    def close(self) -> None:
        """Free the model."""
        release(self.model)

    def _record(self) -> Record:
        model = self.model
        curve = model.datacollector.get_model_vars_dataframe().rename_axis("tick").reset_index()
        fit = fit_run(model.curve)
        name, finished = self.settings.describe(), not model.running
        return Record(name, self.settings, curve, fit, finished, explain_stall(model))


def run_to_the_end(settings: Settings) -> Record:
    """The record of a whole run."""
    run = Run(settings)
    run.advance(seconds=float("inf"))
    run.close()
    return run.record
