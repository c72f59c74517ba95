"""A project on disk: its paths, hashes, lock, job records, manifest and tables."""
