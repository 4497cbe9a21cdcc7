"""What each run asserts, its summary, and the state folder that keeps both."""
