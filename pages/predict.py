from stackcp.app.components import steps
from stackcp.app.state.visitors import open_page
from stackcp.app.views import views_of

workspace = open_page()
analysis = steps.need_analysis(workspace, "Predict")
views_of(analysis.settings).predict(workspace, analysis)
