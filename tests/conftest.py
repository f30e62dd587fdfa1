from hypothesis import HealthCheck, settings

# Seeded, so that a failure repeats; with no deadline, since the first example may compile a kernel.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")
