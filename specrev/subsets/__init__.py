"""Least and cheapest subsets with a monotone property, whatever the items are."""
