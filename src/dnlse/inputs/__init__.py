"""Checked values, typed values, and files of states."""
