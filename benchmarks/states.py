"""Rules with more states, at 200 × 200 for 200 ticks: arrays against agents and NDlib's SIS."""

import gc
import time
import tracemalloc

import numpy as np
from ndlib.models.epidemics import SISModel
from ndlib.models.ModelConfig import Configuration

from benchmarks import peers
from benchmarks.measure import show
from benchmarks.speed import NETWORK, links_of
from model import ArrayDiffusionModel, DiffusionModel, Imitator

MARKET = NETWORK | {"gamma": 1000, "max_ticks": 200, "rng": 0}
AGENT_TICKS = 15
CATCHING, RECOVERY = 0.1, 0.2


class SIS(Imitator):
    def chances(self):
        if self.adopted:
            return {"waiting": RECOVERY}
        return {"adopted": 1 - (1 - CATCHING) ** self.adopted_contacts}


def run(engine, **keywords):
    """Seconds of CPU, and the finished model."""
    start = time.process_time()
    model = engine(**MARKET | keywords)
    model.run_model()
    return time.process_time() - start, model


def quickest_of_three(**keywords):
    return min((run(ArrayDiffusionModel, **keywords) for _ in range(3)), key=lambda pair: pair[0])


def compare(what, ours, theirs, least):
    figure = f"{ours * 1e3:.1f} vs {theirs * 1e3:.0f} ms: {theirs / ours:.0f}x"
    show(what, figure, f"{least}x", theirs / ours >= least)


def against_agents():
    """Agents are all asked in every tick, so their first ticks stand for the rest."""
    for rule in ("churn", "reversible", "rivals", "awareness"):
        ours, arrays = quickest_of_three(rule=rule)
        agents = DiffusionModel(**MARKET, rule=rule)
        start = time.process_time()
        agents.run_model(AGENT_TICKS)
        theirs = (time.process_time() - start) / agents.tick
        assert arrays.state_shares()[: agents.tick + 1].equals(agents.state_shares())
        compare(f"{rule}: arrays against agents, in a tick", ours / arrays.tick, theirs, 25)


def against_ndlib():
    ours, model = quickest_of_three(imitator_class=SIS)
    network = model.market.network
    graph = peers.build_graph(len(network), sorted(links_of(network)))
    start = time.process_time()
    settings, peer = Configuration(), SISModel(graph, seed=0)
    settings.add_model_parameter("beta", CATCHING)
    settings.add_model_parameter("lambda", RECOVERY)
    settings.add_model_initial_configuration("Infected", model.market.innovators.tolist())
    peer.set_initial_status(settings)
    last = peer.iteration_bunch(MARKET["max_ticks"] + 1, node_status=False)[-1]
    theirs = time.process_time() - start
    # Our innovators never recover, which adds about one point.
    np.testing.assert_allclose(model.adoption_fraction, last["node_count"][1] / 40_000, atol=0.03)
    compare("SIS: arrays against NDlib, in a tick", ours / 200, theirs / 200, 50)


def memory():
    held = []
    run(ArrayDiffusionModel, rule="rivals", max_ticks=1)  # fills the caches
    for ticks in (200, 1200):
        tracemalloc.start()
        _, model = run(ArrayDiffusionModel, rule="rivals", max_ticks=ticks)
        gc.collect()
        held.append(tracemalloc.get_traced_memory()[0])
        tracemalloc.stop()
    growth = (held[1] - held[0]) / (model.tick - 200)
    figure = f"{held[0] / 2**20:.1f} MiB + {growth:.0f} B a tick"
    show("rivals: memory held, from 200 to 1,200 ticks", figure, "1 kB a tick", growth < 1000)


if __name__ == "__main__":
    against_ndlib()
    memory()
    against_agents()
