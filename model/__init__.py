"""Innovators and imitators on a network, as two Mesa models that give the same run."""

from model.agent_model import DiffusionModel
from model.agents import Imitator, Innovator
from model.array_model import ArrayDiffusionModel
from model.networks.network import Network
from model.parameters import PARAMETERS, Parameters
from model.utility import adopters_needed, utility_gain

__all__ = [
    "PARAMETERS",
    "ArrayDiffusionModel",
    "DiffusionModel",
    "Imitator",
    "Innovator",
    "Network",
    "Parameters",
    "adopters_needed",
    "utility_gain",
]
