"""Who influences whom: the arrays that hold a network, and the built-in ones."""
