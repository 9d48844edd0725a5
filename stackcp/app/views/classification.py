"""The parts of pages that a target of labels has."""

from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from stackcp.app.sections import chances, what_if
from stackcp.app.state.workspace import Workspace
from stackcp.app.views.views import Views
from stackcp.course.glossary import GLOSSARY
from stackcp.estimators.answers import Model, Request
from stackcp.evaluation.analysis import Analysis


class ClassificationViews(Views):
    def target_options(self, workspace: Workspace) -> None:
        st.toggle(
            "Cover each class", help=GLOSSARY["Coverage by class"], **workspace.bind("by_class")
        )

    def with_extras(self, request: Request) -> Request:
        return replace(request, chances=st.toggle("Add each label's chance", True))

    def last_check(self, analysis: Any) -> None:
        chances.check(analysis, chances.pick_label)

    def one_case(
        self, analysis: Analysis, model: Model, case: pd.DataFrame, request: Request, unit: str
    ) -> None:
        what_if.set_answer(analysis, model, case, request)
