"""The most permissive winning strategy, the paper's S, from which each method extracts a circuit."""
