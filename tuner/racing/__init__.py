"""The schedules, which say what should run next, and the races that they are made of."""
