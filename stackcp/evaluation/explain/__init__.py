"""Why the model answers as it does, and which learners and columns matter."""
