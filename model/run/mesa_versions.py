"""What differs between Mesa 3.3 and 3.5."""

import sys
from types import FrameType

import mesa
from mesa import batchrunner

VERSION = tuple(map(int, mesa.__version__.split(".")[:2]))


def forget_agent_ids(model: mesa.Model) -> None:
    """Mesa 3.3 counts agents in a global dictionary, which would keep every model alive."""
    getattr(mesa.Agent, "_ids", {}).pop(model, None)


def count_closing_step(model: mesa.Model) -> None:
    """An older `batch_run` returns rows 0 to `steps` − 1, which would lose the final state.

    Only there does a run count one step more, so that `steps` is the tick for everyone else.
    """
    if not hasattr(model.datacollector, "_collection_steps") and _caller("_model_run_func"):
        model.steps += 1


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
