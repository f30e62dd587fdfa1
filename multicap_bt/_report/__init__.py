"""What a person or a program reads afterwards: a run's folder, and drawings of the trees."""
