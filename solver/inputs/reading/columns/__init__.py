"""Tell what each column of a table holds, by its header and its values."""
