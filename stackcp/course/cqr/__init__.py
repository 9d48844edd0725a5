"""The usual rival: conformalized quantile regression."""
