"""Sweeps: from a file, through a plan and dask tasks, to the store."""
