"""The .stackcp file."""
