import streamlit as st

from stackcp.lessons.glossary import GLOSSARY
from stackcp.lessons.syllabus import TERMS
from stackcp.ui.navigation import ensure_routed

ensure_routed()
st.title("Glossary")
meanings = GLOSSARY | {name: term.meaning for name, term in TERMS.items()}
for name in sorted(meanings, key=str.casefold):
    st.markdown(f"**{name}.** {meanings[name]}")
