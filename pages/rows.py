from stackcp.ui import closer, one_row, row_list, steps
from stackcp.ui.visitors import open_page

workspace = open_page()
analysis = steps.need_analysis(workspace, "Look closer")

closer.start_at_the_top()
row = closer.opened(analysis)
if row is None:
    row_list.show(workspace, analysis)
else:
    one_row.show(workspace, analysis, row)
