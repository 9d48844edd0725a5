"""The luck of the draw: how coverage varies from sample to sample."""
