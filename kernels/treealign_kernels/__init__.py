"""The science of one graph pair or one tree pair. Internal: the public API is `treealign`."""
