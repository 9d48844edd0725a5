"""Session state and shared widgets: the only package that imports streamlit."""
