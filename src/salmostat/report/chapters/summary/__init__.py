"""The first page: how the stock is, which way it is going, where it is worst, and how sure that is."""
