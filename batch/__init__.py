"""Whatever runs many simulations: sweeps, calibrations and campaigns."""

from importlib.util import find_spec
from typing import TYPE_CHECKING

for _name in ("model", "analysis"):
    if (_found := find_spec(_name)) and not _found.submodule_search_locations:
        raise ImportError(
            f"{_found.origin} takes the place of our package {_name}. Rename it, or use the "
            "command diffusion-abm, as in: diffusion-abm sweep"
        )

from model.lazy import import_on_use  # noqa: E402

if TYPE_CHECKING:
    from batch.calibration.matching import calibrate_market
    from batch.calibration.result import Calibration
    from batch.campaigns.advice import Campaign
    from batch.campaigns.options import Option, read_options
    from batch.campaigns.pricing import price_campaign
    from batch.ensemble import Ensemble, run_ensemble
    from batch.estimation.estimator import estimate_rule
    from batch.estimation.result import RuleEstimate
    from batch.inputs.graph_file import read_graph, read_people
    from batch.sweeps.config import read_config
    from batch.sweeps.runner import SweepStopped, run_sweep
    from batch.targeting.choosing import choose_innovators
    from batch.targeting.result import Targeting
else:
    __getattr__ = import_on_use(__name__)

__all__ = [
    "Calibration",
    "Campaign",
    "Ensemble",
    "Option",
    "RuleEstimate",
    "SweepStopped",
    "Targeting",
    "calibrate_market",
    "choose_innovators",
    "estimate_rule",
    "price_campaign",
    "read_config",
    "read_graph",
    "read_options",
    "read_people",
    "run_ensemble",
    "run_sweep",
]
