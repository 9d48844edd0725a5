import streamlit as st

from stackcp.lessons.glossary import GLOSSARY
from stackcp.ui.navigation import ensure_routed

ensure_routed()
st.title("Glossary")
for term in sorted(GLOSSARY, key=str.casefold):
    st.markdown(f"**{term}.** {GLOSSARY[term]}")
