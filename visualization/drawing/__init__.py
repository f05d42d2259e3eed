"""Runs and figures, in the forms that a browser draws."""
