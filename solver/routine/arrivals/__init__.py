"""A morning's files, read and looked over before they enter the journal."""
