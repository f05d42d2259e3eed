"""Whatever runs many simulations: sweeps, calibrations and campaigns."""

from batch.decisions.matching import Calibration, calibrate_market
from batch.decisions.pricing import Campaign, price_campaign
from batch.graph_file import read_graph
from batch.sweeps.config import read_config
from batch.sweeps.runner import SweepStopped, run_sweep

__all__ = [
    "Calibration",
    "Campaign",
    "SweepStopped",
    "calibrate_market",
    "price_campaign",
    "read_config",
    "read_graph",
    "run_sweep",
]
