"""The steps of the search, each a plain function from one state to the next."""
