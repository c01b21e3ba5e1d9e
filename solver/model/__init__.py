"""The one mixed-integer model, in which the data switches features on."""
