"""Graph pairs: ensembles, message passing and estimators."""
