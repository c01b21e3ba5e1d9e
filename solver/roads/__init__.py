"""Driving on real roads, by OSRM."""
