"""The matching round on a moving set of tracked pairs, in time linear in the graphs."""
