"""The short course. A lesson's folder is named after its page: `ranks` for pages/learn-ranks.py.

Each holds that lesson's simulation, charts and exercises. Nothing here imports Streamlit.
"""
