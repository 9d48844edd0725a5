import streamlit as st

from stackcp.app.router import ensure_routed
from stackcp.course.glossary import GLOSSARY
from stackcp.course.syllabus import TERMS

ensure_routed()
st.title("Glossary")
meanings = GLOSSARY | {name: term.meaning for name, term in TERMS.items()}
for name in sorted(meanings, key=str.casefold):
    st.markdown(f"**{name}.** {meanings[name]}")
