from stackcp.app.components import steps
from stackcp.app.sections.look_closer import one_row, row_list, selection
from stackcp.app.state.visitors import open_page

workspace = open_page()
analysis = steps.need_analysis(workspace, "Look closer")

selection.start_at_the_top()
row = selection.opened(analysis)
if row is None:
    row_list.show(workspace, analysis)
else:
    one_row.show(workspace, analysis, row)
