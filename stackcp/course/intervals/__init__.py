"""The promise: split conformal intervals, and why training errors cannot set them."""
