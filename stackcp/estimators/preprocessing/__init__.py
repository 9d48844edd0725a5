"""From a raw DataFrame and a raw target to the arrays that learners take."""
