"""What is settled before a run: the parameters, the network and the innovators."""
