"""Reading a network file into arrays of links."""
