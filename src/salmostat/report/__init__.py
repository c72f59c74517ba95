"""Figures, pages and exports. Computes no statistic."""
