"""Population trends and Red List probabilities from wildlife survey counts."""
