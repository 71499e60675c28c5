"""A study in one file: its steps, their record, and the check that it can be repeated."""
