"""The best overlap that any method could get. It uses the truth, so it is a bound and never an aligner."""
