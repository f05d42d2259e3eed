"""Estimating a rule from a network and who adopted when."""
