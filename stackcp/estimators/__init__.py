"""Learners, the K-fold stack, the estimators and the baselines."""
