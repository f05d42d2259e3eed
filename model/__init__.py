"""Innovators and imitators on a network, as two Mesa models that give the same run."""

import sys
from typing import TYPE_CHECKING

from model import utility
from model.lazy import import_on_use

if TYPE_CHECKING:
    from model.agent_model import DiffusionModel
    from model.agents import Imitator, Innovator
    from model.arrays.array_model import ArrayDiffusionModel
    from model.market.networks.network import Network
    from model.market.parameters import PARAMETERS, Parameters
    from model.spec import parameter
    from model.utility import adopters_needed, utility_gain
else:
    __getattr__ = import_on_use(__name__)

__all__ = [
    "PARAMETERS",
    "ArrayDiffusionModel",
    "DiffusionModel",
    "Imitator",
    "Innovator",
    "Network",
    "Parameters",
    "adopters_needed",
    "parameter",
    "utility_gain",
]

sys.modules["model.rule"] = utility  # copies of an earlier agents.py import it by this name
