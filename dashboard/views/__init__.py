"""Figures and tables that several chapters share."""
