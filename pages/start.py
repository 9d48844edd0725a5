# Nothing here may import pandas or scikit-learn: they take seconds, and this page comes first.
import streamlit as st

from stackcp.ui import first_steps, visitors, warm_up
from stackcp.ui.navigation import ensure_routed, script

ensure_routed()
visitor = visitors.current()
visitors.say_what_is_kept(visitor)
if st.session_state.pop("forgotten", False):
    st.toast("Your data is deleted.", icon=":material/delete:")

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
    first_steps.example_button(visitor)
with own:
    st.subheader("Use your own data", anchor=False)
    first_steps.uploader(visitor)
    if visitor.slot:
        st.caption("Your work is saved on this computer, and comes back after a restart.")

if visitor.has_work:
    st.page_link(script("results"), label="Continue where you left off", icon=":material/history:")
st.page_link(
    script("learn-intervals"), label="New to this? Take the short course", icon=":material/school:"
)
st.caption(
    "The method is stacked conformal prediction (Paulo C. Marques F., 2025). Its promise is "
    "approximate, and holds on average over rows like those it learned from."
)
warm_up.begin(after=1)  # once the browser has fetched what it needs to draw this page
