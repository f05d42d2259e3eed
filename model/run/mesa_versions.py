"""What differs between Mesa 3.3 and 3.5. No other file uses Mesa's private names."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

import mesa
from mesa import batchrunner

from model.computed import computed

VERSION = tuple(map(int, mesa.__version__.split(".")[:2]))
HAS_EVENTS = VERSION >= (3, 5)


class MesaModel(mesa.Model):
    """A Mesa model that behaves alike on every version."""

    if VERSION < (3, 4):
        time = computed(lambda self: float(self.steps))
        _ids_given = 0

        def register_agent(self, agent: mesa.Agent) -> None:
            # Mesa counts agents in a global dictionary, which would keep every model alive.
            mesa.Agent._ids.pop(self, None)
            agent.unique_id = self._ids_given = self._ids_given + 1
            super().register_agent(agent)

    def __init__(self, seed: int) -> None:
        self.step = self._whole_step  # type: ignore[method-assign]  # Mesa wraps what it finds here
        super().__init__(rng=seed)
        batch = _caller("_model_run_func")
        self._batch = batch and [batch.f_locals[n] for n in ("data_collection_period", "max_steps")]

    def _whole_step(self, *arguments: Any, **keywords: Any) -> None:
        """What `model.step()` runs. It calls the class's `step`."""
        raise NotImplementedError

    def _advance_time(self, until: float) -> None:
        """Mesa 3.5 books the next step only when a step returns, so an error would end them."""
        try:
            super()._advance_time(until)
        except BaseException:
            from mesa.time import EventGenerator, Priority, Schedule

            self._default_schedule.stop()
            self.time = float(self.steps)  # type: ignore[assignment]
            steps = Schedule(interval=1.0, start=self.steps + 1.0)
            self._default_schedule: Any = EventGenerator(self, self._do_step, steps, Priority.HIGH)
            self._default_schedule.start()
            raise

    @contextmanager
    def _at_start(self) -> Iterator[None]:
        """Put Mesa's clocks back to 0 for a moment."""
        clocks = {name: getattr(self, name) for name in ["steps"] + ["time"] * (VERSION >= (3, 4))}
        for name, value in clocks.items():
            setattr(self, name, 0 * value)
        yield
        for name, value in clocks.items():
            setattr(self, name, value)

    def _has_events(self) -> bool:
        """Whether anything is scheduled. During a step, the next step is not yet."""
        return HAS_EVENTS and not self._event_list.is_empty()

    def _end_batch_on_last_row(self) -> None:
        """If `batch_run` is about to pick its rows, see that the final state is one of them."""
        if not self._batch:
            return
        period, max_steps = self._batch
        times = getattr(self.datacollector, "_collection_steps", None)
        if times is None:  # Mesa 3.3 returns rows 0 to `steps` − 1
            self.steps += not self.running
        elif times and period > 1 and (not self.running or self.steps >= max_steps):
            # Later versions return every `period`th row, so the last is repeated up to one.
            repeats = -(len(times) - 1) % period
            for column in (times, *self.datacollector.model_vars.values()):
                column += column[-1:] * repeats


def refuse_lost_seed() -> None:
    """A newer `batch_run` puts its own `rng` in place of one among the parameters."""
    frame = _caller("batch_run") if VERSION >= (3, 4) else None
    if frame and "rng" in frame.f_locals["parameters"]:
        raise ValueError(
            f"batch_run of Mesa {mesa.__version__} drops an rng among the parameters. "
            'Call it seed there: {"seed": [1, 2, 3]}.'
        )


def _caller(name: str) -> FrameType | None:
    """The call of this function of Mesa's batch runner that we are inside, if any."""
    frame: FrameType | None = sys._getframe()
    while frame and not (frame.f_globals is vars(batchrunner) and frame.f_code.co_name == name):
        frame = frame.f_back
    return frame
