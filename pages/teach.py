from stackcp.ui.navigation import ensure_routed

ensure_routed()
