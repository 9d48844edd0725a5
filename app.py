"""The dashboard: `streamlit run app.py`."""

import streamlit as st

from stackcp.app import router
from stackcp.app.server import hosting

# The server imports this file once for `app`, and then runs it as a script for every page.
if __name__ == "__main__":
    router.route()
else:
    app = st.App(__file__, **hosting.app_arguments())
