"""Whatever runs many simulations: sweeps, calibrations and campaigns."""

from batch.config import read_config
from batch.graph_file import read_graph
from batch.sweeping import SweepStopped, run_sweep

__all__ = ["SweepStopped", "read_config", "read_graph", "run_sweep"]
