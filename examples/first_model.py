"""The paper's rule in plain Mesa. Copy this file, change it, and run it with Python."""

import mesa
import networkx as nx
import pandas as pd
from mesa.space import NetworkGrid


def lattice(side):
    """side × side people, each linked to the eight around them."""
    row = nx.path_graph(side)
    return nx.convert_node_labels_to_integers(nx.strong_product(row, row), ordering="sorted")


class Person(mesa.Agent):
    def __init__(self, model, reached_at=None):
        super().__init__(model)
        self.reached_at = reached_at  # advertising reaches an innovator, and never an imitator
        self.adopted = self.willing = reached_at == 0
        self.adopted_at = 0 if self.adopted else None

    def step(self):
        """Decide, without acting yet: others must still see the market as it was."""
        if self.adopted:
            return
        if self.reached_at is not None:
            self.willing = self.model.steps >= self.reached_at
            return
        contacts = self.model.grid.get_neighbors(self.pos)
        share = sum(contact.adopted for contact in contacts) / max(len(contacts), 1)
        alpha, delta_u = self.model.alpha, self.model.delta_u
        gain = alpha * (2 * share - 1) + (1 - alpha) * delta_u
        self.willing = gain > 1e-9  # a tie is no adoption, however it is rounded

    def advance(self):
        """Act on the decision. Adoption is for good."""
        if self.willing and not self.adopted:
            self.adopted, self.adopted_at = True, self.model.steps


class FirstModel(mesa.Model):
    """Advertising reaches `gamma` innovators in each tick, and everyone else may follow them."""

    def __init__(
        self, side=30, alpha=0.5, delta_u=0.6, gamma=5, graph=None, innovators=None, run=0, rng=None
    ):
        # Each `run` is a seed. Mesa's batch_run keeps the name `rng` for itself.
        super().__init__(rng=run if rng is None else rng)
        self.alpha, self.delta_u = alpha, delta_u
        self.grid = NetworkGrid(lattice(side) if graph is None else graph)
        nodes = list(self.grid.G)
        if innovators is None:
            innovators = self.random.sample(nodes, round(0.025 * len(nodes)))
        reached_at = {node: turn // gamma for turn, node in enumerate(innovators)}
        self.launch_ends = max(reached_at.values(), default=0)
        for node in nodes:
            self.grid.place_agent(Person(self, reached_at.get(node)), node)
        self.datacollector = mesa.DataCollector({"adoption_fraction": adoption_fraction})
        self.datacollector.collect(self)

    def step(self):
        self.agents.do("step")
        self.agents.do("advance")
        self.datacollector.collect(self)
        before, now = self.datacollector.model_vars["adoption_fraction"][-2:]
        self.running = now > before or self.steps < self.launch_ends


def adoption_fraction(model):
    return sum(person.adopted for person in model.agents) / len(model.agents)


if __name__ == "__main__":
    settings = {"delta_u": [0.2, 0.4, 0.6, 0.8], "run": range(5)}
    rows = pd.DataFrame(mesa.batch_run(FirstModel, settings, display_progress=False))
    print("The share that adopts in the end, by the product's advantage and the run:")
    print(rows.pivot(index="delta_u", columns="run", values="adoption_fraction").round(2))
