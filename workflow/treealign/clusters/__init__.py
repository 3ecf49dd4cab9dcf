"""Where tasks run: a local cluster, an existing scheduler, or a batch system."""
