"""Tables in time order: their calendar, and the models that forecast them."""
