"""One graph: its type and half-edges, its classes of equal subtrees, and the edges that a matching keeps."""
