"""Tables in time order: their calendar, their own past as predictors, and a walk forward."""
