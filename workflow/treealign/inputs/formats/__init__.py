"""One reader for each format of graph file. `catalogue` lists them."""
