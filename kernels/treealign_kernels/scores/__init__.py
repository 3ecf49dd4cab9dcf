"""The paper's algorithm on a pair of graphs: exact scores, and what is read off them."""
