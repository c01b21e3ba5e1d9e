"""The effect of changed inputs on a front."""
