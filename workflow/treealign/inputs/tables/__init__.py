"""Delimited text as rows and columns, and what the columns are."""
