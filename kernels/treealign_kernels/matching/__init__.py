"""The matching method: message passing with the constraint that each vertex is used once."""
