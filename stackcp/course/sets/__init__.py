"""Words, not numbers: prediction sets."""
