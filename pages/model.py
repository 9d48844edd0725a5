import streamlit as st

from stackcp import text
from stackcp.analysis.estimate import run_seconds
from stackcp.analysis.run import prepare
from stackcp.analysis.settings import group_cautions
from stackcp.errors import InputError
from stackcp.lessons.glossary import GLOSSARY
from stackcp.models.learners import EFFORTS, LEARNERS, label_of
from stackcp.ui import columns, steps, widgets
from stackcp.ui.escaping import plain
from stackcp.ui.target_options import target_options
from stackcp.ui.visitors import open_page
from stackcp.verdicts.suggestions import suggestions

workspace = open_page()
table = steps.need_table(workspace, "Model")
settings = workspace.settings

st.title("Model")
st.write(plain(f"Predict {settings.target} from {text.count(len(settings.predictors), 'column')}."))

st.pills(
    "Base learners",
    list(LEARNERS),
    selection_mode="multi",
    format_func=label_of,
    help=GLOSSARY["Base learner"],
    **workspace.bind("learners"),
)
folds, coverage = st.columns([1, 2], gap="large")
folds.number_input(
    "Folds (K)",
    2,
    max(50, settings.n_folds),
    help=GLOSSARY["Folds (K)"],
    **workspace.bind("n_folds"),
)
with coverage:
    widgets.coverage_slider(workspace)

for suggestion in suggestions(table, settings):
    with st.container(horizontal=True, vertical_alignment="center"):
        st.info(plain(suggestion.reason), icon=":material/lightbulb:")
        st.button(suggestion.action, on_click=workspace.change, kwargs=suggestion.changes)


def apply_effort() -> None:
    workspace.settings = workspace.settings.with_effort(st.session_state.setting_effort)


with st.expander("Advanced"):
    left, middle, right = st.columns([2, 2, 3], gap="large")
    left.radio(
        "Effort",
        list(EFFORTS),
        format_func={"quick": "Quick", "paper": "The paper's (much slower)"}.__getitem__,
        help=GLOSSARY["Effort"],
        key=workspace.bind("effort")["key"],
        on_change=apply_effort,
    )
    middle.slider(
        "Rows held out for testing",
        min(0.05, settings.test_share),
        max(0.5, settings.test_share),
        step=0.05,
        format="percent",
        help=GLOSSARY["Test rows"],
        **workspace.bind("test_share"),
    )
    middle.number_input("Random seed", 0, 2**32 - 1, **workspace.bind("seed"))
    with right:
        target_options(workspace)

with st.expander("Rows that belong together, or come in time order"):
    columns.dependence_pickers(workspace, table)
widgets.warn(group_cautions(table, settings))

try:
    prepared = prepare(table, settings)
except InputError as error:
    st.error(plain(error))
    st.stop()

if st.button("Fit the model", type="primary", icon=":material/play_arrow:"):
    steps.fit_and_show(workspace)
st.caption(
    f"It learns from {len(prepared.split.train):,} rows, and is tested on "
    f"{len(prepared.split.test):,} others. Expect roughly {text.duration(run_seconds(prepared))}."
)
