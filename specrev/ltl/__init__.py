"""LTL formulas: the tree, its normal form, printing, weakening and evaluation."""
