"""Exercises on ranks."""

import math
from fractions import Fraction

from stackcp.course.shared.dice import Dice
from stackcp.course.shared.exercise import Exercise, Mistake, row, shown
from stackcp.course.shared.rank_rule import one_rank_short, rank, rank_sensitive_case, rank_working


def chance_of_a_rank(dice: Dice) -> Exercise:
    n = dice.pick(9, 19, 24, 39, 49)
    k = dice.roll(2 * n // 3, n - 1)
    return Exercise(
        f"The shop has the scores of {n} calibration rows. A new order is exchangeable with them, "
        f"and no two scores tie. What is the chance, in percent, that its score is below the "
        f"calibration score of rank {k}?",
        Fraction(100 * k, n + 1),
        "%",
        f"The {n} scores leave {n + 1} gaps, counting both ends, and the new score is as likely "
        f"to fall in one as in another. {k} of the {n + 1} lie below rank {k}.",
        [
            Mistake(
                Fraction(100 * k, n),
                f"You divided by n = {n}. The new order makes it n + 1 = {n + 1} scores, and it "
                "may take any place among them.",
            ),
            Mistake(Fraction(100 * (k - 1), n + 1), "Count the gap below the smallest score too."),
            Mistake(100 - Fraction(100 * k, n + 1), "That is the chance of falling above it."),
        ],
        {"n": n, "rank": k},
    )


def pick_the_score(dice: Dice) -> Exercise:
    n, target = rank_sensitive_case(dice, 8, 12)
    scores, k = dice.deal(range(1, 20), n), rank(n, target)
    ordered = sorted(scores)
    return Exercise(
        f"The scores of {n} calibration rows are the sizes of their errors. The coverage target "
        f"is {target}%. What margin goes on each side of the prediction?",
        ordered[k - 1],
        "minutes",
        f"{rank_working(n, target)} In order, the scores are {', '.join(map(str, ordered))}, and "
        f"rank {k} is {ordered[k - 1]}.",
        [
            Mistake(ordered[k - 2], one_rank_short(n, target)),
            Mistake(k, "That is the right rank. Now find the score that has it."),
            Mistake(scores[k - 1], "You have the right rank, but sort the scores first."),
            Mistake(ordered[-1], "The largest score is safe, but wider than the target needs."),
        ],
        {"scores": scores, "target": target},
        [row("Score (minutes)", scores)],
    )


def fewest_rows(dice: Dice) -> Exercise:
    miss = dice.pick(3, 6, 7, 8, 9, 12, 15)
    n = math.ceil(Fraction(100, miss)) - 1
    return Exercise(
        f"The shop wants {100 - miss}% coverage. With too few calibration rows, even their "
        "largest score is not enough, and the interval has no ends. What is the smallest number "
        "of rows that will do?",
        n,
        "rows",
        f"A new score beats all n others with chance 1 / (n + 1), which may be {miss}% at most. "
        f"So n + 1 is at least 100 / {miss} = {shown(Fraction(100, miss))}. That rounds up to "
        f"{n + 1}, so n = {n}.",
        [
            Mistake(
                n + 1, "That is n + 1, which counts the new order. It is not a calibration row."
            ),
            Mistake(
                n - 1,
                f"You rounded down. With {n - 1} rows a new score is the largest 1 time in {n}, "
                f"which is more than {miss}%. Round up.",
            ),
        ],
        {"target": 100 - miss},
    )


# A function's name seeds its numbers and files its progress: never rename one.
EXERCISES = chance_of_a_rank, pick_the_score, fewest_rows
