"""Reading a network file into arrays of links. `reading.read_links` is the way in."""
