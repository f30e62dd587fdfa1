"""Send a team of robots to cover an area that they have no map of."""
