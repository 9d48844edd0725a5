"""Exercises on the promise, on ranks and on the luck of the draw."""

import math
from fractions import Fraction

from stackcp.course.exercises.dice import Dice
from stackcp.course.exercises.exercise import Exercise, Slip, row, shown
from stackcp.course.exercises.rule import one_rank_short, rank, rank_working, telling_case


def count_coverage(dice: Dice) -> Exercise:
    early, late, width = dice.roll(1, 2), dice.roll(1, 2), dice.pick(8, 10, 12)
    places = [-dice.roll(1, 4) for _ in range(early)]
    places += [width + dice.roll(1, 6) for _ in range(late)] + [width]
    places += [dice.roll(1, width - 1) for _ in range(10 - len(places))]
    lows = [dice.roll(15, 35) for _ in places]
    highs = [low + width for low in lows]
    times = [low + place for low, place in zip(lows, dice.deal(places, 10), strict=True)]
    inside = 10 - early - late
    return Exercise(
        "The shop promised each of ten orders an interval, in minutes. A time on either end "
        "counts as inside. What was the coverage, in percent?",
        10 * inside,
        "%",
        f"{early} came early and {late} came late, so {inside} of 10 were inside: {10 * inside}%.",
        [
            Slip(100 - 10 * inside, "That is the share of misses. Coverage counts those inside."),
            Slip(100 - 10 * late, "An order that comes before its interval begins is a miss too."),
            Slip(10 * inside - 10, "One order came exactly on an end. It counts as inside."),
            Slip(inside, "That is the number of orders inside. Give it as a percentage of ten."),
        ],
        {"lows": lows, "highs": highs, "times": times},
        [row("From", lows), row("To", highs), row("Took", times)],
    )


def set_the_width(dice: Dice) -> Exercise:
    errors = [size * dice.pick(-1, 1) for size in dice.deal(range(1, 15), 9)]
    prediction, sizes = dice.roll(25, 45), sorted(map(abs, errors))
    return Exercise(
        "These are a model's errors on 9 calibration rows: the true time less the predicted one. "
        "For 80% coverage, conformal prediction takes as its margin the 8th smallest "
        f"size of error. The model predicts {prediction} minutes for a new order. "
        "Where does its interval end, on the late side?",
        prediction + sizes[7],
        "minutes",
        f"Without signs, the errors in order are {', '.join(map(str, sizes))}. The 8th is "
        f"{sizes[7]}, so the interval is {prediction - sizes[7]} to {prediction + sizes[7]}.",
        [
            Slip(
                prediction + sorted(errors)[7],
                "Drop the signs before you sort: being early is as much an error as being late.",
            ),
            Slip(prediction + sizes[8], "That uses the largest error. The 8th of 9 is enough."),
            Slip(prediction + abs(errors[7]), "That uses the 8th in the table. Sort them first."),
            Slip(sizes[7], "That is the margin. Add it to the prediction."),
        ],
        {"errors": errors, "prediction": prediction, "target": 80},
        [row("Error (minutes)", errors)],
    )


def expect_misses(dice: Dice) -> Exercise:
    orders, target = 40 * dice.roll(3, 15), dice.pick(80, 85, 90, 95)
    misses = orders * (100 - target) // 100
    return Exercise(
        f"The shop's intervals have {target}% coverage, and it takes {orders} orders a week. In "
        "an average week, how many arrive outside their interval?",
        misses,
        "orders",
        f"The share that may miss is α = {100 - target}%, and {100 - target}% of {orders} is "
        f"{misses}. Misses are part of the promise.",
        [
            Slip(orders - misses, "That many arrive inside. The question is about the rest."),
            Slip(100 - target, f"That is how many in 100. There are {orders} orders."),
            Slip(misses // 2, "That is half of them. Early and late orders are both outside."),
            Slip(0, f"The promise is for {target} in 100 orders, not for all of them."),
        ],
        {"orders": orders, "target": target},
    )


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
            Slip(
                Fraction(100 * k, n),
                f"You divided by n = {n}. The new order makes it n + 1 = {n + 1} scores, and it "
                "may take any place among them.",
            ),
            Slip(Fraction(100 * (k - 1), n + 1), "Count the gap below the smallest score too."),
            Slip(100 - Fraction(100 * k, n + 1), "That is the chance of falling above it."),
        ],
        {"n": n, "rank": k},
    )


def pick_the_score(dice: Dice) -> Exercise:
    n, target = telling_case(dice, 8, 12)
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
            Slip(ordered[k - 2], one_rank_short(n, target)),
            Slip(k, "That is the right rank. Now find the score that has it."),
            Slip(scores[k - 1], "You have the right rank, but sort the scores first."),
            Slip(ordered[-1], "The largest score is safe, but wider than the target needs."),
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
            Slip(n + 1, "That is n + 1, which counts the new order. It is not a calibration row."),
            Slip(
                n - 1,
                f"You rounded down. With {n - 1} rows a new score is the largest 1 time in {n}, "
                f"which is more than {miss}%. Round up.",
            ),
        ],
        {"target": 100 - miss},
    )


def mean_coverage(dice: Dice) -> Exercise:
    n, target = dice.pick((24, 70), (24, 75), (24, 85), (24, 90), (49, 75), (49, 85), (49, 95))
    k = rank(n, target)
    mean = Fraction(100 * k, n + 1)
    return Exercise(
        f"Many shops each use {n} calibration rows of their own, with a coverage target of "
        f"{target}%. Some are lucky and some are not. No scores tie. What is their mean coverage, "
        "in percent? Find the rank first.",
        mean,
        "%",
        f"{rank_working(n, target)} The mean coverage is {k} / {n + 1} = {shown(mean)}%.",
        [
            Slip(target, "That is the target. Rounding the rank up gives a little more."),
            Slip(Fraction(100 * k, n), f"You divided by n = {n}. Divide by n + 1 = {n + 1}."),
            Slip(Fraction(100 * (k - 1), n + 1), one_rank_short(n, target)),
        ],
        {"n": n, "target": target},
    )


def read_the_histogram(dice: Dice) -> Exercise:
    counts = [dice.roll(1, 2), dice.roll(4, 6), dice.roll(12, 15), dice.roll(5, 8)]
    counts.insert(3, 50 - sum(counts))
    below = sum(counts[:3])
    return Exercise(
        "50 shops use split conformal correctly, with a target of 90%. Each counts its coverage "
        "on 100 test rows. The table gives the bars of the histogram. What percentage of the "
        "shops saw less than the target?",
        2 * below,
        "%",
        f"The first three bars hold {below} of 50 shops, or {2 * below}%. None did anything "
        "wrong: the promise is about the mean over all the shops.",
        [
            Slip(10, "10% is the share of orders that miss. Here we count shops."),
            Slip(below, "That is the number of shops. Give it as a percentage of 50."),
            Slip(2 * counts[2], "That is one bar. Add all the bars below 90%."),
            Slip(100 - 2 * below, "That share met the target. Count the others."),
        ],
        {"counts": counts},
        [row("Coverage (%)", ["75–79", "80–84", "85–89", "90–94", "95–100"]), row("Shops", counts)],
    )
