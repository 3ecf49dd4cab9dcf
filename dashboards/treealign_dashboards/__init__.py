"""Figures, the HTML report and the live page: datasets in, pictures out. Internal to treealign."""
