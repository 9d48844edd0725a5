from stackcp.app.components import steps
from stackcp.app.sections.look_closer import row_list, selection
from stackcp.app.state.visitors import open_page
from stackcp.app.views import views_of

workspace = open_page()
analysis = steps.need_analysis(workspace, "Look closer")

selection.start_at_the_top()
row = selection.opened(analysis)
if row is None:
    row_list.show(workspace, analysis)
else:
    views_of(analysis.settings).open_row(workspace, analysis, row)
