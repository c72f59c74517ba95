"""Benchmarks, grades and the condition of protected sites."""
