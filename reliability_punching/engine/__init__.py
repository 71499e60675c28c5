"""Reliability methods for any limit state. Nothing here knows of concrete."""
