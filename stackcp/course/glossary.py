"""The words of the trade. The analysis pages take their help text from here."""

GLOSSARY = {
    "Base learner": "One of the models in the stack. Each makes its own prediction, and the "
    "meta-learner blends them.",
    "Calibration rows": "Rows kept out of training to measure a model's errors. Split conformal "
    "and CQR need them; a stack does not.",
    "Conformal prediction": "Turning any model's errors on known rows into ranges, or sets of "
    "labels, that hold the truth a chosen share of the time.",
    "Conformity score": "How badly a row fits the model: its error, divided by the error to be "
    "expected there. The adaptive score works in any unit; the paper's suits targets in dollars.",
    "Coverage": "The share of rows whose true value fell inside their interval or set.",
    "Coverage target (1 − α)": "The share of true values that should be covered. α is the share "
    "that may be missed. Changing it refits nothing.",
    "CQR": "Conformalized quantile regression. A forest estimates a low and a high value for each "
    "row, and calibration rows widen or narrow that band.",
    "CV+": "A method that builds intervals from the models and errors of cross-validation.",
    "Effort": "How hard the learners work. Thorough tries more learners, and gives most time to "
    "those that help. The paper's is a 500-tree forest and CatBoost's defaults, on 10 folds.",
    "Exchangeable": "Rows are exchangeable if their order says nothing: any of them might as well "
    "have been the new one. Trends over time and repeated cases break this.",
    "Folds (K)": "The training rows are dealt into K groups, and each group is predicted by "
    "learners that never saw it.",
    "Full conformal": "Try each possible answer as if it were true, refit, and keep the answers "
    "that do not stand out.",
    "Interval score": "The width, plus a penalty for each miss in proportion to its distance. "
    "Lower is better. It is also called the Winkler score.",
    "Log scale": "Models the logarithm of the target, so that errors count in percent. It suits "
    "positive targets with a long tail.",
    "Marginal coverage": "Coverage on average over all rows. Some kinds of row may get less.",
    "Meta-learner": "The simple model at the top of the stack, which blends the base learners.",
    "Out-of-fold prediction": "A prediction for a training row by a model fitted without its fold.",
    "p-value": "How usual a case would look if it had this label. A set keeps each label whose "
    "p-value is above α. It is not the chance that the label is right.",
    "Coverage by class": "Meets the coverage target within every class, so that rare ones are not "
    "neglected. Sets grow. It is also called Mondrian conformal prediction.",
    "Coverage by group": "Ranks a row among training rows of its own category, or band of a "
    "number, so that each group meets the target. A group that is new or too small is ranked with "
    "all rows.",
    "LAC and APS": "Two split conformal methods for labels. LAC keeps each label that is probable "
    "enough. APS keeps the likeliest labels until their probabilities add up to enough.",
    "Size": "How many labels a set holds. At equal coverage, fewer is better.",
    "Split conformal": "Fit on some rows, and take one of the sorted errors of the others as the "
    "half-width of every interval.",
    "Stability": "How little a learner's predictions move when a few training rows change.",
    "Stack": "Several base learners with a meta-learner on top.",
    "Test rows": "Rows that no model sees until it is judged on them.",
    "Turns": "A test for small tables. Five fits each leave out another fifth of the rows, so "
    "that every row is tested once, by a model that never saw it.",
    "Width": "An interval's upper limit less its lower limit. At equal coverage, less is better.",
}
