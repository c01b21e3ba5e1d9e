"""The model of several sites, put together from the features of one plant's."""
