"""Beyond the radio's reach: a robot's stints alone, and how the coordinator plans for them."""
