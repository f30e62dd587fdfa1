"""Why a robot or the coordinator did what it did, in plain words, from a recording."""
