"""The validate stage: checks a whole run, and settles its claims."""
