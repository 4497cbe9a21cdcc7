"""The state folder: each run's account and claims."""
