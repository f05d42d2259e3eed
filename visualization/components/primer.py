"""The model in a few lines, to reason from before a prediction."""

import inspect
import textwrap

import solara

from model import Imitator
from visualization.components.elements import Box, Glossary, Text

TERMS = {
    "Agents": "40,000 people on a 200 × 200 lattice. Each has the 8 around it as contacts.",
    "Innovators": "2.5% of them. Advertising reaches γ in each tick, and they adopt on their own.",
    "Imitators": "Everyone else. In each tick they all weigh the product at once.",
    "ν": "The share of an imitator's contacts who have adopted.",
    "α": "How much contacts count against one's own taste. Here it is 0.5.",
    "Δu": "How much better the product is than going without. It is 0.6 unless a lesson says so.",
}
# Read at the start, when the file is still the one that was imported.
RULE = textwrap.dedent(inspect.getsource(Imitator.adoption_chance))


@solara.component
def Primer() -> None:
    with Box("card primer", tag="section"):
        Text("Predict first, then press Load and play", tag="h2")
        Text("This is the whole model. Everything you will see follows from it.", tag="p")
        Glossary(TERMS)
        Text("Adopt for good when ΔU = α(2ν − 1) + (1 − α)Δu > 0", "rule", tag="p")
        Text("The code that every imitator runs, in model/agents.py:", tag="p")
        Text(RULE, tag="pre")
