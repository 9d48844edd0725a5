"""What the estimators warn of in their arguments and their rows."""
