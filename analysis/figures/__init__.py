"""Figures. Each function takes data and returns a Matplotlib figure."""

from analysis.figures.comparison import plot_comparison
from analysis.figures.effects import plot_effects
from analysis.figures.envelope import plot_envelope
from analysis.figures.fits import plot_fits
from analysis.figures.forecast import plot_forecast, plot_new_product
from analysis.figures.indices import plot_sobol
from analysis.figures.placement import plot_placement
from analysis.figures.pq_map import plot_pq_map
from analysis.figures.states import plot_states
from analysis.figures.takeoff import plot_takeoff

__all__ = [
    "plot_comparison",
    "plot_effects",
    "plot_envelope",
    "plot_fits",
    "plot_forecast",
    "plot_new_product",
    "plot_placement",
    "plot_pq_map",
    "plot_sobol",
    "plot_states",
    "plot_takeoff",
]
