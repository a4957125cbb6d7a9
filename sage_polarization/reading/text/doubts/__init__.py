"""doubts."""
