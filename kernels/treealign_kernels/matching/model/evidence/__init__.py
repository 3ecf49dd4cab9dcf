"""What is known of pairs of vertices apart from the edges. Each kind is one subclass of `Evidence`."""
