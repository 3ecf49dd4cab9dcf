"""The user's own code and graphs: find them, tell when they have changed, and send them to workers."""
