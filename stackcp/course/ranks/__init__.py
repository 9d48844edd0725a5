"""Why it works: a new score is as likely to have one rank as any other."""
