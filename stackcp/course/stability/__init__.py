"""The small print: how the guarantee depends on stable learners."""
