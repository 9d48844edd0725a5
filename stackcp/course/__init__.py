"""The seeded simulations behind the lessons, and the glossary."""
