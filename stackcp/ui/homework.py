"""A lesson's exercises, and the student's progress."""


def keep_seed() -> None:
    """The seed in the link follows the student from lesson to lesson."""


def exercises(page: str) -> None:
    """Each is checked as soon as it is answered."""
