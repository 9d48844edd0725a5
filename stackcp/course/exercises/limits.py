"""Exercises on groups, drift and stability: where the promise ends."""

from fractions import Fraction

from stackcp.course.exercises.dice import Dice
from stackcp.course.exercises.exercise import Exercise, Slip, row, shown
from stackcp.course.exercises.rule import one_rank_short, rank, rank_working, telling_case


def hidden_group(dice: Dice) -> Exercise:
    far, times, near_coverage = dice.pick(100, 200), dice.pick(3, 4), dice.roll(93, 98)
    near, total = far * times, far * (times + 1)
    inside, near_inside = total * 9 // 10, near * near_coverage // 100
    coverage = Fraction(100 * (inside - near_inside), far)
    return Exercise(
        f"Of {total} orders, {near} went to near addresses and {far} to far ones. Marginal "
        f"coverage was 90%, and the near orders had {near_coverage}%. What coverage did the far "
        "orders have, in percent?",
        coverage,
        "%",
        f"{inside} orders were covered, {near_inside} of them near. That leaves "
        f"{inside - near_inside} of the {far} far ones: {shown(coverage)}%.",
        [
            Slip(90, "90% is the average over all orders. It says nothing of any one group."),
            Slip(180 - near_coverage, "That takes the groups to be the same size. Count orders."),
            Slip(100 - coverage, "That is the share of far orders that missed."),
        ],
        {"near": near, "far": far, "near_coverage": near_coverage},
    )


def own_group(dice: Dice) -> Exercise:
    n, target = telling_case(dice, 7, 10)
    near, far = sorted(dice.deal(range(1, 12), n)), sorted(dice.deal(range(6, 26), n))
    k = rank(n, target)
    return Exercise(
        f"The shop wants {target}% coverage for near orders, and also for far ones. It has the "
        f"sorted scores of {n} calibration rows of each kind. What margin goes on each "
        "side of a far order's prediction?",
        far[k - 1],
        "minutes",
        f"Only the {n} far rows count. {rank_working(n, target)} That score is {far[k - 1]}.",
        [
            Slip(far[k - 2], one_rank_short(n, target)),
            Slip(
                sorted(near + far)[rank(2 * n, target) - 1],
                "You pooled both kinds, which gives only marginal coverage. Use far rows alone.",
            ),
            Slip(near[k - 1], "That is the answer for a near order."),
        ],
        {"near": near, "scores": far, "target": target},
        [row("Near (minutes)", near), row("Far (minutes)", far)],
    )


def scale_the_score(dice: Dice) -> Exercise:
    limit, usual, prediction = Fraction(dice.roll(3, 5), 2), dice.roll(4, 9), dice.roll(35, 55)
    reach = limit * usual
    return Exercise(
        "A simple adaptive score is the size of an error, divided by the usual error of similar "
        f"orders. The calibration rows allow scores up to {shown(limit)}. A far order has a "
        f"prediction of {prediction} minutes and a usual error of {usual}. Where does its "
        "interval end, on the late side?",
        prediction + reach,
        "minutes",
        f"The error may be {shown(limit)} × {usual} = {shown(reach)} minutes, so the interval is "
        f"{shown(prediction - reach)} to {shown(prediction + reach)}.",
        [
            Slip(prediction + limit, "This score is not in minutes. It counts usual errors."),
            Slip(prediction + usual, f"That allows a score of 1, and we allow {shown(limit)}."),
            Slip(reach, "That is the margin. Add it to the prediction."),
        ],
        {"limit": limit, "usual": usual, "prediction": prediction},
    )


def after_roadworks(dice: Dice) -> Exercise:
    reach, delay = dice.roll(6, 8), dice.roll(3, 6)
    errors = dice.deal([*dice.deal(range(-reach, reach + 1), 9), reach + dice.roll(1, 3)], 10)
    inside, if_faster, by_size = (
        sum(abs(error) <= reach for error in moved)
        for moved in (
            [error + delay for error in errors],
            [error - delay for error in errors],
            [abs(error) + delay for error in errors],
        )
    )
    return Exercise(
        f"Intervals are the prediction ± {reach} minutes, ends included. On a "
        "normal day, ten orders would have these errors: the true time less the predicted one. "
        f"Roadworks add {delay} minutes to every trip, and the shop changes nothing. What is the "
        "coverage now, in percent?",
        10 * inside,
        "%",
        f"Add {delay} to each error. {inside} of the 10 still lie from −{reach} to {reach}. The "
        "intervals are as wide as before, so their width gives no warning.",
        [
            Slip(90, "That was the coverage before the drift. The promise does not outlast it."),
            Slip(10 * if_faster, "Slower trips make the errors go up. Add the delay."),
            Slip(10 * by_size, "Add the delay before you drop the signs: it helps early orders."),
        ],
        {"errors": errors, "reach": reach, "delay": delay},
        [row("Error (minutes)", errors)],
    )


def keep_up(dice: Dice) -> Exercise:
    start, step, target = dice.roll(6, 12), dice.pick(1, 2), dice.pick(80, 90)
    misses, alpha = dice.roll(3, 5), Fraction(100 - target, 100)
    missed = dice.deal([True] * misses + [False] * (8 - misses), 8)
    up, down = step * (1 - alpha), step * alpha
    end = start + misses * up - (8 - misses) * down
    return Exercise(
        f"To keep up with drift at a target of {target}%, a shop adjusts its margin "
        f"after each order: by {step} × (1 − α) minutes more after a miss, and by {step} × "
        f"α less after a hit. The margin starts at {start} minutes. What is it after these eight "
        "orders?",
        end,
        "minutes",
        f"α is {shown(alpha)}. The {misses} misses add {shown(up)} each and the {8 - misses} hits "
        f"take off {shown(down)} each, which gives {shown(end)}. The margin holds steady only when "
        f"{100 - target}% of orders miss.",
        [
            Slip(start + misses * up, "You left out the hits. Each narrows the interval a little."),
            Slip(
                start + misses * down - (8 - misses) * up,
                f"You swapped α and 1 − α. α is the share that may miss: {shown(alpha)}.",
            ),
            Slip(end - start, f"That is the change. Add it to the {start} at the start."),
        ],
        {"start": start, "step": step, "target": target, "missed": missed},
        [row("Order", range(1, 9)), row("Was a", ["miss" if each else "hit" for each in missed])],
    )


def count_the_moves(dice: Dice) -> Exercise:
    half, large = dice.roll(2, 4), dice.roll(2, 4)
    moves = [dice.roll(0, half - 1) for _ in range(10 - large)]
    moves += [dice.roll(half, 2 * half + 1) for _ in range(large)]
    moves = [move * dice.pick(-1, 1) for move in dice.deal(moves, 10)]
    without = [dice.roll(10, 16) for _ in moves]
    return Exercise(
        "To check stability, ten stacks are each trained without a new order and then with it. "
        "The table gives that order's score both times; the score that it is compared with does "
        f"not move. With a tolerance of ε = {2 * half} minutes, δ is the share of stacks in which "
        "the score moves by ε / 2 or more. What is δ, in percent?",
        10 * large,
        "%",
        f"ε / 2 is {half}. In {large} of the 10 stacks the score moves that far, up or down.",
        [
            Slip(
                10 * sum(abs(move) >= 2 * half for move in moves),
                f"You counted moves of {2 * half} or more. Half of ε is enough to count.",
            ),
            Slip(10 * sum(move >= half for move in moves), "Moves down count as well as moves up."),
            Slip(100 - 10 * large, "That is the share that held still. δ is the share that moved."),
        ],
        {"moves": moves, "epsilon": 2 * half},
        [
            row("Without", without),
            row("With", [score + move for score, move in zip(without, moves, strict=True)]),
        ],
    )


def what_is_proved(dice: Dice) -> Exercise:
    target, delta, close = dice.pick(80, 90, 95), dice.roll(1, 9), dice.roll(1, 6)
    return Exercise(
        f"A stack aims for {target}% coverage. Its learners are not perfectly stable: the chance "
        f"that scores move too far is δ = {delta}%. The chance of a close call, where an order "
        f"is only just covered, is h = {close}%. The paper proves a coverage of at least "
        "1 − α − δ − h. What is that here, in percent?",
        target - delta - close,
        "%",
        f"1 − α is {target}%, and {target} − {delta} − {close} = {target - delta - close}. This is "
        "a floor: the true coverage may well be higher.",
        [
            Slip(target, "That is the target. It is proved only if no score ever moves."),
            Slip(target - delta, "Take off the close calls too: a small move can make them miss."),
            Slip(100 - delta - close, f"You left out α, which is {100 - target}%."),
        ],
        {"target": target, "delta": delta, "close": close},
    )
