"""The true world, simulated devices and the rehearsal loop. Every module here is private."""
