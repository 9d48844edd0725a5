"""The frame round each lesson."""
