"""Try every answer: full conformal prediction."""
