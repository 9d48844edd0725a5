"""The dashboard: `streamlit run app.py`."""

from stackcp.ui.navigation import route

route()
