"""How to get somewhere: along joins, or free-form on the fine map, where lengths are in pixels."""
