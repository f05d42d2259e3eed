"""The example that a student starts from is the package's model, in plain Mesa."""

import ast
import runpy
from pathlib import Path

import pytest

from examples import first_model
from model import ArrayDiffusionModel

SOURCE = Path(first_model.__file__)


@pytest.mark.parametrize(
    ("network", "people"),
    [
        ({"p_rewire": 0.05}, {"gamma": 3}),
        ({}, {"delta_u": 0.5, "gamma": 1}),  # two contacts in eight are a tie
        ({}, {"delta_u": 0.2, "gamma": 4}),  # it stalls
        ({"topology": "random", "k": 2}, {"alpha": 0.7, "gamma": 2}),  # some have no contacts
        ({"topology": "scale_free", "k": 4}, {"alpha": 0.3, "delta_u": 0.3, "gamma": 50}),
    ],
)
def test_it_gives_our_ticks_on_the_same_network_and_innovators(network, people):
    ours = ArrayDiffusionModel(side=20, innovator_share=0.12, rng=3, **network, **people)
    ours.run_model()
    graph, innovators = ours.market.network.to_networkx(), ours.market.innovators.tolist()
    first = first_model.FirstModel(graph=graph, innovators=innovators, **people)
    first.run_model()
    ticks = {person.pos: person.adopted_at if person.adopted else -1 for person in first.agents}
    assert ticks == dict(enumerate(ours.adoption_tick.tolist()))
    assert ours.adopted_imitators > 0


def test_its_lattice_is_ours():
    ours = ArrayDiffusionModel(side=7, rng=0).market.network.to_networkx()
    assert set(map(frozenset, first_model.lattice(7).edges)) == set(map(frozenset, ours.edges))


def test_it_is_short_and_imports_nothing_of_ours():
    text = SOURCE.read_text(encoding="utf-8")
    imports = [n for n in ast.walk(ast.parse(text)) if isinstance(n, ast.Import | ast.ImportFrom)]
    modules = {getattr(n, "module", n.names[0].name).partition(".")[0] for n in imports}
    assert modules == {"mesa", "networkx", "pandas"}
    assert len(text.splitlines()) < 100


def test_its_batch_run_finds_the_cliff_and_each_run_is_a_seed():
    rows = runpy.run_path(str(SOURCE), run_name="__main__")["rows"]
    shares = rows.groupby("delta_u")["adoption_fraction"]
    assert shares.max()[0.2] < 0.05 and shares.min()[0.8] == 1
    first, same, other = (first_model.FirstModel(side=12, run=run) for run in (1, 1, 2))
    reached = [[person.reached_at for person in model.agents] for model in (first, same, other)]
    assert reached[0] == reached[1] != reached[2]
