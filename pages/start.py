import streamlit as st

from stackcp.ui import loading, steps
from stackcp.ui.navigation import script
from stackcp.ui.visitors import open_page

workspace = open_page()

st.title("Honest error bars for your predictions")
st.subheader(
    "stackcp learns to predict one column of your table, and gives each prediction a range that "
    "holds the true value as often as you ask. It then checks that promise on rows it has never "
    "seen, next to the best-known alternatives.",
    anchor=False,
)
st.space()

example, own = st.columns(2, gap="medium", border=True)
with example:
    st.subheader("See it work", anchor=False)
    st.write("How strong will a concrete mix be? Learn from 1,030 laboratory tests, in seconds.")
    steps.example_button(workspace)
with own:
    st.subheader("Use your own data", anchor=False)
    if loading.uploader(workspace):
        st.switch_page(script("data"))

st.page_link(
    script("learn-intervals"), label="New to this? Take the short course", icon=":material/school:"
)
st.caption(
    "The method is stacked conformal prediction (Paulo C. Marques F., 2025). Its promise is "
    "approximate, and holds on average over rows like those it learned from."
)
