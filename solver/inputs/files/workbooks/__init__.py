"""Read the sheets of workbooks, in each of their formats."""
