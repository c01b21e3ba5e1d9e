"""Asking how long to search."""

import streamlit as st

BUDGETS = {10: "10 s", 30: "30 s", 120: "2 min", 600: "10 min", 0: "Other"}


def time_budget(key: str) -> float:
    seconds = st.segmented_control(
        "Time to search",
        list(BUDGETS),
        default=30,
        required=True,
        format_func=BUDGETS.__getitem__,
        key=f"budget-{key}",
        help="A small network may need less. You can stop at any time and keep the plans found.",
        persist_state="session",
    )
    if seconds:
        return float(seconds)
    return float(
        st.number_input("Seconds", 1, 86_400, 60, key=f"seconds-{key}", width=160, persist_state="session")
    )
