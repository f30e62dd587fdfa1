"""Every figure of docs/results.md. See `python -m benchmarks.bench --help`."""
