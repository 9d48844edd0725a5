import streamlit as st

from stackcp import text
from stackcp.app.components import steps, widgets
from stackcp.app.components.escaping import plain
from stackcp.app.state.visitors import open_page
from stackcp.diagnostics import sentences
from stackcp.diagnostics.verdict import method_cautions
from stackcp.diagnostics.words import words_for
from stackcp.reporting import tables
from stackcp.reporting.charts.comparison import coverage_chart, trade_off_chart
from stackcp.reporting.charts.task_charts import charts_for

workspace = open_page()
analysis = steps.need_analysis(workspace, "Compare")
alpha, words = workspace.settings.alpha, words_for(analysis)

with st.spinner("Testing each method"):
    sentence = sentences.comparison_sentence(analysis, alpha)
widgets.answer(sentence)
steps.cautions(workspace, method_cautions(analysis, analysis.methods, alpha))
widgets.coverage_slider(workspace)

coverage, size = st.columns(2, gap="large")
with coverage:
    st.subheader("Do they keep their promise?", anchor=False)
    with st.spinner("Trying each coverage target"):
        achieved = coverage_chart(analysis, alpha)
    widgets.chart(achieved, "Each method's achieved coverage against its target")
    st.caption(
        "With this many rows, a valid method lands in the grey band in 95 of 100 samples. "
        "Rivals that calibrate on a part of the rows stray further. Many tied targets, or "
        "sets that may not be empty, lift coverage above it."
    )
with size:
    st.subheader(f"At what {words.size}?", anchor=False)
    widgets.chart(
        trade_off_chart(analysis, alpha),
        f"{words.typical_size} against achieved coverage",
        y_unit=workspace.unit,
    )
    st.caption(
        f"Any method gets {words.smaller} by covering less, so compare them at the same coverage: "
        "the lower line is better. The large marks are this target's."
    )

st.subheader(f"How does the {words.size} vary between rows?", anchor=False)
widgets.chart(
    charts_for(analysis).sizes(alpha),
    f"The distribution of each method's {words.size}s at {text.level(alpha)}",
    y_unit=workspace.unit,
)
st.caption(words.sizes_caption)

st.subheader("The figures (the paper's Table 1)", anchor=False)
with st.spinner("Working out the figures"):
    figures = tables.comparison(analysis, sorted({*tables.PAPER_ALPHAS, alpha}, reverse=True))
widgets.text_table(figures)
st.caption(plain(words.comparison_note(workspace.unit)))
