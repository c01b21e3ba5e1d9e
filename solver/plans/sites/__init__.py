"""Joins the plans of several sites into one, and takes such a plan apart."""
