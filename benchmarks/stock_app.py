"""The baseline for `benchmarks.app`: the same model, drawn by Mesa's own `SolaraViz`."""

from mesa.visualization import SolaraViz, make_plot_component, make_space_component
from mesa.visualization.components import AgentPortrayalStyle

from model import PARAMETERS, DiffusionModel
from visualization.server import configure_solara

configure_solara()


def portray(agent):
    return AgentPortrayalStyle(color="tab:blue" if agent.adopted else "lightgrey", size=4)


def lattice_layout(graph, **_):
    """This spares SolaraViz its default, a new spring layout of 40,000 nodes at every tick."""
    return {node: divmod(node, PARAMETERS["side"].default) for node in graph}


page = SolaraViz(
    DiffusionModel(rng=0),
    model_params={"rng": 0},
    components=[
        make_space_component(portray, layout_alg=lattice_layout),
        make_plot_component("adoption_fraction"),
    ],
    play_interval=1,
)
