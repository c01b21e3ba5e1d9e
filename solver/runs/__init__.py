"""The workspace and the processes that solve in the background."""
