"""The exercises of the whole course: those of a seed, a student's progress, and handouts."""
