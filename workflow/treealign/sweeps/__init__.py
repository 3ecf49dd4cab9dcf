"""Sweeps: plan what a store lacks, drive the tasks, and watch them."""
