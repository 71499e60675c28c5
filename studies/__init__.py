"""Runnable studies of published results, on the public interface only. `make studies` runs them all."""
