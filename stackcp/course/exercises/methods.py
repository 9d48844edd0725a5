"""Exercises on full conformal prediction, stacking and CQR."""

from fractions import Fraction

from stackcp.course.exercises.dice import Dice
from stackcp.course.exercises.exercise import Exercise, Slip, row, shown
from stackcp.course.exercises.rule import one_rank_short, rank, rank_working, telling_case


def score_a_candidate(dice: Dice) -> Exercise:
    mean, pull = dice.roll(26, 34), dice.roll(2, 5)
    times = [mean + step for step in dice.deal(range(-4, 5), 3)]
    times.append(4 * mean - sum(times))
    candidate = mean + 5 * pull
    return Exercise(
        "Four orders went the same distance, so the model just predicts their mean time. For a "
        f"fifth, full conformal tries the candidate {candidate} minutes. A score is the size of "
        "an error. What is the candidate's score?",
        4 * pull,
        "minutes",
        f"With the candidate, the five times add up to {4 * mean + candidate}, so the model now "
        f"predicts {mean + pull}. The score is {candidate} − {mean + pull} = {4 * pull}.",
        [
            Slip(5 * pull, "You used the old mean. Fit the model again, with the candidate in."),
            Slip(
                abs(candidate - Fraction(4 * mean + candidate, 4)),
                "You divided by n = 4. With the candidate there are n + 1 = 5 times.",
            ),
            Slip(mean + pull, "That is the new prediction. How far is the candidate from it?"),
        ],
        {"times": times, "candidate": candidate},
        [row("Took (minutes)", times)],
    )


def last_candidate_kept(dice: Dice) -> Exercise:
    n, target = telling_case(dice, 14, 30)
    k, first, place = rank(n, target), dice.roll(34, 46), dice.roll(2, 4)
    ranks = [k - place + step for step in range(place + 3)]
    candidates = [first + step for step in range(len(ranks))]
    return Exercise(
        f"Full conformal has {n} training rows and a coverage target of {target}%. For each "
        f"candidate, the table gives the rank of its score among all {n + 1} scores. Which is "
        "the largest of these candidates that is kept?",
        candidates[place],
        "minutes",
        f"{rank_working(n, target)} Candidates of that rank or less are kept, and the last is "
        f"{candidates[place]} minutes.",
        [
            Slip(
                candidates[place - 1],
                f"{one_rank_short(n, target)} A candidate with exactly that rank is kept.",
            ),
            Slip(candidates[place + 1], "That is the first candidate to be turned down."),
            Slip(k, "That is the right rank. Which candidate has it?"),
        ],
        {"n": n, "target": target, "candidates": candidates, "ranks": ranks},
        [row("Candidate (minutes)", candidates), row("Rank", ranks)],
    )


def halve_the_doubt(dice: Dice) -> Exercise:
    low, eighth, first_kept = dice.roll(25, 40), dice.roll(2, 5), dice.pick(True, False)
    first, second, third, wrong_turn, wrong_start = (
        low + eighth * eighths for eighths in ((4, 6, 5, 7, 1) if first_kept else (4, 2, 3, 1, 7))
    )
    verdicts = ("kept", "turned down") if first_kept else ("turned down", "kept")
    return Exercise(
        f"The candidate {low} minutes is kept, and {low + 8 * eighth} is turned down. Bisection "
        f"looks for the boundary between them. Its first try is {verdicts[0]}, and its second is "
        f"{verdicts[1]}. Which candidate does it try third?",
        third,
        "minutes",
        f"It tries {first}, which is {verdicts[0]}, then {second}, which is {verdicts[1]}. The "
        f"boundary lies between those two, and their middle is {third}.",
        [
            Slip(second, "That is the second try. Halve once more."),
            *(
                Slip(value, f"After the {try_} try you took the wrong half. {_WHICH_HALF}")
                for value, try_ in ((wrong_turn, "second"), (wrong_start, "first"))
            ),
        ],
        {"low": low, "high": low + 8 * eighth, "kept": [first_kept, not first_kept]},
    )


_WHICH_HALF = "The boundary lies above a candidate that is kept, and below one that is not."


def rows_behind_a_fold(dice: Dice) -> Exercise:
    folds, size = dice.pick(4, 5, 10), 5 * dice.roll(3, 12)
    n = folds * size
    return Exercise(
        f"A stack deals {n} training rows into {folds} equal folds. Take one of those orders. "
        "From how many rows did a base learner learn before it made that order's out-of-fold "
        "prediction?",
        n - size,
        "rows",
        f"A fold holds {n} / {folds} = {size} rows. The order's own fold is left out, which "
        f"leaves {n - size}.",
        [
            Slip(size, "That is the order's own fold: the very rows that the learner cannot see."),
            Slip(n, "Then it would have seen the order, and its error would look too small."),
            Slip(n - 1, "The order's whole fold is left out, not the order alone."),
        ],
        {"n": n, "folds": folds},
    )


def blend_two_learners(dice: Dice) -> Exercise:
    tenths, first = dice.pick(2, 3, 4, 6, 7, 8), dice.roll(25, 40)
    weight, second = Fraction(tenths, 10), first + dice.pick(-10, -5, 5, 10)
    blend = weight * first + (1 - weight) * second
    took = max(first, second) + dice.roll(1, 6)
    return Exercise(
        f"For one order, two base learners predict {first} and {second} minutes, out of fold. "
        f"The meta-learner blends them with weights {shown(weight)} and {shown(1 - weight)}, in "
        f"that order. The order took {took} minutes. What is the size of the stack's error?",
        took - blend,
        "minutes",
        f"The blend is {shown(weight)} × {first} + {shown(1 - weight)} × {second} = "
        f"{shown(blend)}, and {took} − {shown(blend)} = {shown(took - blend)}.",
        [
            Slip(took - Fraction(first + second, 2), "You took the plain mean. Use the weights."),
            Slip(took - (first + second - blend), "You swapped the two weights."),
            Slip(blend, "That is the stack's prediction. How far is it from the true time?"),
        ],
        {"weight": weight, "predictions": [first, second], "took": took},
    )


def score_a_band(dice: Dice) -> Exercise:
    low, near, far = dice.roll(18, 30), dice.roll(1, 4), dice.roll(6, 12)
    high, took = low + near + far, low + dice.pick(near, far)
    return Exercise(
        f"For a calibration row, the model's low and high quantiles are {low} and {high} minutes. "
        f"The order took {took}. CQR's score is the larger of (low − true time) and (true time − "
        "high). What is it here?",
        -near,
        "minutes",
        f"{low} − {took} = {shown(low - took)} and {took} − {high} = {shown(took - high)}. The "
        f"larger is {shown(-near)}. A score below zero means that the band had room to spare.",
        [
            Slip(near, "Keep the sign. The order is inside its band, so the score is negative."),
            Slip(0, "Inside the band the score goes below zero. That lets CQR narrow a band."),
            Slip(-far, "That is the smaller one. Of two negative numbers, take the one nearer 0."),
            Slip(far, "Keep the signs of both differences, and then take the larger."),
        ],
        {"low": low, "high": high, "took": took},
    )


def widen_a_band(dice: Dice) -> Exercise:
    n, target = telling_case(dice, 8, 12)
    k, low = rank(n, target), dice.roll(20, 30)
    ordered = sorted(dice.deal(range(-7, 0), k - 4) + dice.deal(range(1, 10), n - k + 4))
    scores, width, margin = dice.deal(ordered, n), dice.roll(8, 16), ordered[k - 1]
    return Exercise(
        f"These are CQR's scores on {n} calibration rows, and the coverage target is {target}%. "
        f"For a new order, the model's band is {low} to {low + width} minutes. How wide is the "
        "interval that CQR promises?",
        width + 2 * margin,
        "minutes",
        f"{rank_working(n, target)} That score is {margin}, so each end moves out by {margin}: "
        f"{low - margin} to {low + width + margin}, which is {width + 2 * margin} minutes wide.",
        [
            Slip(width + 2 * ordered[k - 2], one_rank_short(n, target)),
            Slip(width + margin, "You moved one end. CQR moves both."),
            Slip(width, "That is the model's own band, before the calibration rows correct it."),
            Slip(low + width + margin, "That is the late end. Take the early end away from it."),
        ],
        {"scores": scores, "target": target, "low": low, "high": low + width},
        [row("Score (minutes)", scores)],
    )
