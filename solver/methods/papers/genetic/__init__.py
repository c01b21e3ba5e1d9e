"""NSGA-II and NRGA, with the operators of Fattahi 2017."""
