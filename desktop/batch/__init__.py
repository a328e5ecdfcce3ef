"""Many funds in one go: their list, the processes that run them, and the summary."""
