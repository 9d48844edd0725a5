"""What a student has answered for one seed."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from stackcp.course.homework.assignments import for_lesson
from stackcp.course.shared.exercise import Exercise
from stackcp.course.syllabus import SYLLABUS, Lesson
from stackcp.reporting.exports import to_csv

_MOST_TRIES = 9_999


class Attempt(NamedTuple):
    right: bool
    tries: int
    answer: str


class StudentProgress:
    def __init__(self, seed: int) -> None:
        self.seed = seed
        self.attempts: dict[str, Attempt] = {}

    def _course(self) -> Iterator[tuple[str, Lesson, Exercise]]:
        for number, lesson in enumerate(SYLLABUS, 1):
            for place, exercise in enumerate(for_lesson(lesson.page, self.seed), 1):
                yield f"{number}.{place}", lesson, exercise

    def is_solved(self, exercise: Exercise) -> bool:
        return exercise.key in self.attempts and self.attempts[exercise.key].right

    def tally(self, page: str) -> tuple[int, int]:
        """Solved, and set."""
        exercises = for_lesson(page, self.seed)
        return sum(map(self.is_solved, exercises)), len(exercises)

    def answer(self, exercise: Exercise, typed: str) -> None:
        """It is no try if it is not a number, or is the same as the last."""
        last = self.attempts.get(exercise.key, Attempt(False, 0, ""))
        mark = exercise.mark(typed)
        if mark and not last.right and typed.strip() != last.answer:
            tries = min(last.tries + 1, _MOST_TRIES)
            self.attempts[exercise.key] = Attempt(mark.right, tries, typed.strip())

    def restore(self, saved: object) -> None:
        """From the browser's store, which may hold anything. Every answer is marked anew."""
        for _, _, exercise in self._course():
            match saved.get(exercise.key) if isinstance(saved, dict) else None:
                case [_, int(tries), str(typed)] if 0 < tries <= _MOST_TRIES:
                    if mark := exercise.mark(typed):
                        found = Attempt(mark.right, int(tries), typed)
                        known = self.attempts.get(exercise.key, found)
                        self.attempts[exercise.key] = max(known, found, key=lambda each: each[:2])

    def to_csv(self) -> bytes:
        rows = []
        for number, lesson, exercise in self._course():
            right, tries, answer = self.attempts.get(exercise.key, Attempt(False, 0, ""))
            rows.append(
                {
                    "seed": self.seed,
                    "lesson": lesson.title,
                    "exercise": f"Exercise {number}",  # a spreadsheet takes "1.2" for a date
                    "answer": answer,
                    "tries": tries,
                    "result": "right" if right else "wrong" if tries else "not tried",
                    "source": "self-reported",
                }
            )
        return to_csv(pd.DataFrame(rows))
