"""The fast model: arrays in place of agents."""
