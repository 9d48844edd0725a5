import streamlit as st

from stackcp import text
from stackcp.analysis.settings import default_settings
from stackcp.ui import loading, widgets
from stackcp.ui.escaping import plain
from stackcp.ui.navigation import script
from stackcp.ui.workspace import open_page

workspace = open_page()
st.title("Data")

upload, example = st.columns(2, gap="medium")
with upload:
    loading.uploader(workspace)
with example:
    loading.example_picker(workspace)
if workspace.table is None:
    st.stop()
table = workspace.table
frame = table.frame

widgets.answer(f"{table.name} has {text.count(len(frame), 'row')} and {frame.shape[1]:,} columns.")
for note in table.notes:
    st.caption(plain(note))
st.dataframe(frame.head(200), height=250, hide_index=True, placeholder="")


def retarget() -> None:
    fresh = default_settings(table, st.session_state.setting_target)
    workspace.change(target=fresh.target, predictors=fresh.predictors)


st.selectbox(
    "Column to predict (target)",
    frame.columns,
    key=workspace.bind("target")["key"],
    on_change=retarget,
)
target = workspace.settings.target
if unlabelled := int(frame[target].isna().sum()):
    st.info(plain(f"Set aside: {text.count(unlabelled, 'row')} without a value of {target}."))
st.multiselect("Columns to use", frame.columns.drop(target), **workspace.bind("predictors"))
st.page_link(script("model"), label="Next: choose a model", icon=":material/arrow_forward:")
